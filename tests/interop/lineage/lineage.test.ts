import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start } from '../../support/cli.ts';
import { checkout, tempFolder } from '../../support/folders.ts';
import { operate } from '../../support/inline_job.ts';
import { pythonBin } from '../../support/servers.ts';

test("OpenLineage's client builds the very events that runs send", async () => {
  const root = tempFolder({ 'page_views/dt=2020-07-21/a.csv': 'email,pages\na@example.com,home\n' });
  const file = join(root, 'events.jsonl');
  const OPENLINEAGE_PARENT_ID = 'airflow/nightly.run/01936f5e-1111-7222-8333-444455556666';
  const pipeline = operate(checkout, 'pipeline', { DATA_ROOT: root, OPENLINEAGE_PARENT_ID });
  const overrides = ['first_run=true', `run.lineage.file=${file}`];
  await pipeline.run('2020-07-21', { overrides });
  await pipeline.run('2020-07-22', { overrides });
  await pipeline.run('2020-07-21', { overrides, signal: AbortSignal.abort() });

  const script = join(checkout, 'tests/interop/lineage/read_events.py');
  const { code, stdout, stderr } = await start(join(pythonBin, 'python'), [script, file]).done;

  expect(code, stderr).toBe(0);
  const sent = readFileSync(file, 'utf8').trimEnd().split('\n').map(JSON.parse);
  expect(JSON.parse(stdout)).toMatchObject(sent);
  expect(sent.map(({ eventType }) => eventType)).toEqual(['START', 'COMPLETE', 'START', 'FAIL', 'START', 'ABORT']);
  expect(sent[1].inputs).toContainEqual({ namespace: 'file', name: `${root}/page_views` });
  expect(sent[1]).toMatchObject({
    run: { facets: { parent: { job: { namespace: 'airflow', name: 'nightly.run' } } } },
    outputs: [{ name: `${root}/user_pageviews`, outputFacets: { outputStatistics: { rowCount: 1 } } }],
  });
});
