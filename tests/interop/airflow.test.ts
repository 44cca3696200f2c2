import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startAirflow } from '../support/airflow.ts';
import { executable } from '../support/cli.ts';
import { checkout, tempFolder } from '../support/folders.ts';

let airflow;
beforeAll(async () => {
  airflow = await startAirflow();
  const [, dag] = /```python\n(.*?)```/s.exec(readFileSync(join(checkout, 'docs/scheduling.md'), 'utf8'));
  airflow.addDags({ 'pipeline.py': dag });
});
afterAll(() => airflow?.stop());

function environment(root) {
  const bin = tempFolder();
  symlinkSync(executable, join(bin, 'submit'));
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
  return { PATH, DATA_ROOT: root, AIRFLOW_VAR_PROJECT_DIR: checkout };
}

test("the manual's DAG runs pipeline with overrides from dag_run.conf, and gets the record as its XCom", async () => {
  const folder = `it's "my" $HOME; views`;
  const root = tempFolder({
    [`${folder}/dt=2020-07-21/a.csv`]: 'email,pages\na@example.com,home\nb@example.com,home\n',
  });
  const conf = { first_run: true, datasets: { page_views: { path: join(root, folder) } } };

  const { code, output, xcoms } = await airflow.testDag('pipeline', '2020-07-22', { conf, env: environment(root) });

  expect(code, output).toBe(0);
  expect(xcoms.run).toMatchObject({
    status: 'succeeded',
    job: 'pipeline',
    window: { start: '2020-07-21T00:00:00.000Z', end: '2020-07-22T00:00:00.000Z' },
    config: conf,
    outputs: [{ dataset: 'user_pageviews', rows: 2, partitions: ['as_of=2020-07-22'] }],
    scheduler: { airflow_dag_id: 'pipeline', airflow_task_id: 'run', airflow_run_id: expect.stringMatching(/^manual/) },
  });
});
