import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runSubmit } from '../support/cli.ts';
import { checkout, writeFiles } from '../support/folders.ts';
import { pythonBin } from '../support/servers.ts';
import { TREES, VARIABLES } from './hydra/trees.ts';

const scratch = mkdtempSync(join(tmpdir(), 'submit-hydra-'));
const cases = TREES.flatMap(({ name, root = 'config', refused = [], accepted = refused.length > 0 ? [] : [[]] }, at) =>
  [...accepted, ...refused].map((overrides) => ({
    title: `${name}: ${overrides.join(' ') || 'as it is'}`,
    folder: join(scratch, String(at)),
    root,
    overrides,
    isRefused: refused.includes(overrides),
  })),
);
let byHydra: { config?: unknown; error?: string }[];

beforeAll(() => {
  for (const [at, { files }] of TREES.entries()) writeFiles(join(scratch, String(at)), files);
  const printed = execFileSync(join(pythonBin, 'python'), [join(checkout, 'tests/interop/hydra/compose.py')], {
    input: JSON.stringify(cases),
    env: { ...process.env, ...VARIABLES },
  });
  byHydra = JSON.parse(String(printed));
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe('submit config agrees with Hydra on', () => {
  for (const [at, { title, folder, root, overrides, isRefused }] of cases.entries()) {
    test(title, async () => {
      const args = ['config', '-c', folder, '--config-name', root, '--format', 'json', ...overrides];
      const { code, stdout, stderr } = await runSubmit(args, { cwd: scratch, env: VARIABLES });

      if (isRefused) {
        expect(byHydra[at]).toHaveProperty('error');
        expect(code, stdout).toBe(2);
      } else {
        expect(stderr).toBe('');
        expect({ config: JSON.parse(stdout) }).toEqual(byHydra[at]);
      }
    });
  }
});
