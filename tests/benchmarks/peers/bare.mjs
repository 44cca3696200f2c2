// `pipeline` with no framework: bare.mjs DATA_ROOT DAY NEXT_DAY
import { mkdirSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const [root, day, nextDay] = process.argv.slice(2);
const db = await (await DuckDBInstance.create()).connect();

await db.run(`
  CREATE TABLE visits AS
  SELECT email, count(*) AS views
  FROM read_csv('${root}/page_views/dt=${day}/*.csv', header = true, auto_detect = false, hive_partitioning = false,
                columns = {email: 'VARCHAR', pages: 'VARCHAR'})
  GROUP BY email`);

const unknown = await db.runAndReadAll("SELECT sum(views) FROM visits WHERE coalesce(trim(email), '') = ''");
console.error(`Left out ${unknown.value(0, 0) ?? 0} rows without an email`);

const output = `${root}/user_pageviews/as_of=${nextDay}`;
mkdirSync(output, { recursive: true });
await db.run(`
  COPY (
    SELECT email,
           coalesce(page_view, 0) + coalesce(views, 0) AS page_view,
           coalesce(created_date, DATE '${day}') AS created_date,
           CASE WHEN views IS NULL THEN last_active ELSE DATE '${day}' END AS last_active
    FROM (FROM visits WHERE trim(email) <> '')
    FULL JOIN read_parquet('${root}/user_pageviews/as_of=${day}/*.parquet', hive_partitioning = false) USING (email)
  ) TO '${output}/data.parquet'`);
