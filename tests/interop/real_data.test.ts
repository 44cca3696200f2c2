import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { executable, recordOf, runSubmit, start } from '../support/cli.ts';
import { checkout, tempFolder } from '../support/folders.ts';
import { plainSql } from '../support/read_back.ts';

const vega = join(checkout, 'node_modules/vega-datasets/data');

const DELAYS = `import { avg, count, defineDataset, type Session, sum, t } from 'job-submitter';
const flights = defineDataset({ name: 'flights', schema: { origin: t.string, delay: t.bigint } });
const airports = defineDataset({ name: 'airports', format: 'csv', schema: { iata: t.string, state: t.string } });
const delays = defineDataset({ name: 'delays', schema: { state: t.string, flights: t.bigint, total: t.bigint, mean: t.double } });
export { airports, delays, flights };
export async function run(session: Session) {
  const byState = session.read(flights)
    .join(session.read(airports), (flight, airport) => flight.origin.eq(airport.iata))
    .groupBy('state')
    .agg((c) => ({ flights: count(), total: sum(c.delay), mean: avg(c.delay) }));
  await session.write(delays, byState);
}`;

describe('at full size', () => {
  it('three million flights give the delays by state that plain SQL gives', async () => {
    const root = tempFolder({
      'jobs/delays.ts': DELAYS,
      'ddl/all.ts': "export { airports, delays, flights } from '../jobs/delays.ts';",
    });
    const paths = [`datasets.flights.path=${vega}/flights-3m.parquet`, `datasets.airports.path=${vega}/airports.csv`];
    const result = await runSubmit(['--job', 'delays', ...paths], { cwd: root });
    expect(result.code, result.stderr).toBe(0);
    const expected = await plainSql(`SELECT state, count(*), sum(delay), round(avg(delay), 9)
      FROM '${vega}/flights-3m.parquet' JOIN '${vega}/airports.csv' ON origin = iata GROUP BY 1 ORDER BY 1`);
    expect(expected.length).toBeGreaterThan(40);
    const written = `SELECT state, flights, total, round(mean, 9) FROM '${root}/data/local/delays/*.parquet' ORDER BY 1`;
    expect(await plainSql(written)).toEqual(expected);
  });

  it('pipeline totals ten million views on a heap that could not hold a tenth of them', async () => {
    const root = tempFolder();
    mkdirSync(join(root, 'page_views/dt=2024-03-10'), { recursive: true });
    const file = openSync(join(root, 'page_views/dt=2024-03-10/views.csv'), 'w');
    const views = new Uint32Array(1_000_000);
    writeSync(file, 'email,pages\n');
    for (let block = 0, state = 1; block < 100; block++) {
      let text = '';
      for (let row = 0; row < 100_000; row++) {
        state = (state * 48_271) % 2_147_483_647;
        views[state % views.length] += 1;
        text += `u${state % views.length}@example.com,home\n`;
      }
      writeSync(file, text);
    }
    closeSync(file);

    const args = ['--job', 'pipeline', '--env', 'prod', '--window-start', '2024-03-10', 'first_run=true', '--json'];
    const command = ['--max-old-space-size=48', executable, ...args];
    const result = await start(process.execPath, command, { env: { DATA_ROOT: root } }).done;
    expect(recordOf(result).status, result.stderr).toBe('succeeded');
    const rows = await plainSql(`SELECT regexp_extract(email, '\\d+')::INT, page_view::INT
      FROM '${root}/user_pageviews/as_of=2024-03-11/*.parquet'`);
    expect(rows).toHaveLength(views.filter(Boolean).length);
    expect(rows.filter(([user, total]) => views[user] !== total)).toEqual([]);
  });
});
