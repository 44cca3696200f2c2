import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { start } from './cli.ts';
import { checkout, writeFiles } from './folders.ts';

const bin = join(checkout, '.interop/airflow/bin');

const READ_XCOMS = `
import json, sqlite3, sys
rows = sqlite3.connect(sys.argv[1]).execute(
    "select task_id, value from xcom where dag_id = ? and key = 'return_value' order by timestamp", sys.argv[2:])
print(json.dumps({task: json.loads(value) for task, value in rows}))
`;

/** A real Airflow with its home and database in a temporary folder. Setting one up takes seconds, so share it. */
export async function startAirflow() {
  const home = mkdtempSync(join(tmpdir(), 'submit-airflow-'));
  const dags = join(home, 'dags');
  mkdirSync(dags);
  const settings = {
    PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter),
    AIRFLOW_HOME: home,
    AIRFLOW__CORE__LOAD_EXAMPLES: 'False',
    AIRFLOW__METRICS__OTEL_ON: 'False',
    AIRFLOW__METRICS__STATSD_ON: 'False',
    AIRFLOW__TRACES__OTEL_ON: 'False',
    SCARF_ANALYTICS: 'false',
    DO_NOT_TRACK: '1',
  };
  const run = (program: string, args: string[], env = {}) =>
    start(join(bin, program), args, { cwd: home, env: { ...settings, ...env } }).done;
  const succeed = async (program: string, args: string[]) => {
    const { code, stdout, stderr } = await run(program, args);
    if (code !== 0) throw new Error(`${program} ${args[0]} exited ${code}:\n${stdout}\n${stderr}`);
    return stdout;
  };
  await succeed('airflow', ['db', 'migrate']);

  return {
    /** The folder that DAG files go in. */
    dags,
    run,
    addDags: (files: Record<string, string>) => writeFiles(dags, files),
    /** Runs `airflow dags test`. `xcoms` has what each task of the DAG last returned; `output` has both streams. */
    async testDag(dagId: string, logicalDate: string, { conf = {}, env = {} } = {}) {
      const args = ['dags', 'test', dagId, logicalDate, '--conf', JSON.stringify(conf)];
      const { code, stdout, stderr } = await run('airflow', args, env);
      const xcoms = JSON.parse(await succeed('python', ['-c', READ_XCOMS, join(home, 'airflow.db'), dagId]));
      return { code, output: stdout + stderr, xcoms };
    },
    stop: () => rmSync(home, { recursive: true, force: true }),
  };
}
