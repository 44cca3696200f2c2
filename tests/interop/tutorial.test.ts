import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runSubmit, start } from '../support/cli.ts';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';

it('the tutorial works as it is written', async () => {
  const cwd = join(tempFolder(), 'weather');
  await runSubmit(['init', cwd]);
  const page = readFileSync(join(checkout, 'docs/tutorial.md'), 'utf8');
  let printed = '';
  for (const [, language, code] of [['', 'sh', 'make run'], ...page.matchAll(/^```(sh|ts|yaml)\n(.*?)^```/gms)]) {
    if (language !== 'sh') {
      writeFiles(cwd, { [/^(?:\/\/|#) (.*)/.exec(code)[1]]: code });
      continue;
    }
    const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', MAKEFLAGS: '' };
    const result = await start('sh', ['-ec', code], { cwd, env }).done;
    expect(result.code, code + result.stdout + result.stderr).toBe(0);
    printed += result.stdout;
  }
  for (const promised of [/Oslo\s*\|\s*6/, /Lima\s*\|\s*27/, /exit 75/, /prod\.yaml:2/])
    expect(printed).toMatch(promised);
});
