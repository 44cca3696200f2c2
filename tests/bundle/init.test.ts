import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runSubmit, start } from '../support/cli.ts';
import { checkout, tempFolder } from '../support/folders.ts';

/** Stands where an editor's debugger does: it takes the script's source map, sets a breakpoint by it, and tells where it stops. */
const DEBUGGER = `const { SourceMap } = require('node:module');
if (require('node:worker_threads').isMainThread) {
  const inspector = new (require('node:inspector').Session)();
  inspector.connect();
  inspector.post('Debugger.enable');
  let map;
  inspector.on('Debugger.scriptParsed', ({ params: { url, scriptId, sourceMapURL } }) => {
    if (!url.endsWith('sales_by_product.ts')) return;
    map = new SourceMap(JSON.parse(Buffer.from(sourceMapURL.split(',')[1], 'base64')));
    inspector.post('Debugger.getPossibleBreakpoints', { start: { scriptId, lineNumber: 0 } }, (_, { locations }) => {
      const location = locations.find((at) => map.findEntry(at.lineNumber, at.columnNumber).originalLine == process.env.LINE);
      inspector.post('Debugger.setBreakpoint', { location });
    });
  });
  inspector.on('Debugger.paused', ({ params: { callFrames: [{ location, functionName }] } }) => {
    const { originalSource, originalLine } = map.findEntry(location.lineNumber, location.columnNumber);
    console.log(functionName, originalSource, originalLine);
  });
}`;

describe('submit init', () => {
  it('writes nothing where one of its files is taken', async () => {
    const folder = tempFolder({ Makefile: 'mine', jobs: 'a file' });
    const { code, stderr } = await runSubmit(['init', folder]);
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining('has these already: Makefile, jobs') });
    expect(readdirSync(folder)).toEqual(['Makefile', 'jobs']);
    expect(readFileSync(join(folder, 'Makefile'), 'utf8')).toBe('mine');
  });

  it("writes a debugger configuration that stops in the job's TypeScript", async () => {
    const folder = tempFolder({ 'debugger.cjs': DEBUGGER, 'node_modules/.keep': '' });
    await runSubmit(['init', folder]);
    symlinkSync(checkout, join(folder, 'node_modules/job-submitter'));
    const job = join(folder, 'jobs/sales_by_product.ts');
    const line = readFileSync(job, 'utf8')
      .split('\n')
      .findIndex((text) => text.includes('session.write'));

    const { configurations, inputs } = JSON.parse(readFileSync(join(folder, '.vscode/launch.json'), 'utf8'));
    const expand = (text) => text.replace('${workspaceFolder}', folder).replace('${input:job}', inputs[0].default);
    const { program, args, cwd } = configurations[0];
    const command = ['--require', './debugger.cjs', ...[program, ...args].map(expand)];
    const result = await start(process.execPath, command, { cwd: expand(cwd), env: { LINE: line } }).done;
    expect(result, result.stderr).toMatchObject({ code: 0, stdout: `run ${job} ${line}\n` });
  });
});
