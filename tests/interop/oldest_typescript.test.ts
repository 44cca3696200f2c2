import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { it } from 'vitest';
import { expectCasesToHold } from '../frame/compiler.ts';
import { tempFolder } from '../support/folders.ts';

it("knows each step's columns on TypeScript 5.4 too", () => {
  const folder = tempFolder({ 'package.json': '{}' });
  execFileSync('npm', ['install', '--prefix', folder, '--no-audit', '--no-fund', 'typescript@5.4.5'], { cwd: folder });
  expectCasesToHold(join(folder, 'node_modules/typescript'));
});
