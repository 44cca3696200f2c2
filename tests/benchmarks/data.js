import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { emptyFolder, workspace } from './workspace.js';

export const dayAfter = (day, days) => new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);
export const DAY = '2024-03-10';
export const NEXT_DAY = dayAfter(DAY, 1);

/** Each query has a database of its own, so that none holds memory while a contender runs. */
export async function query(sql) {
  const instance = await DuckDBInstance.create(':memory:', { temp_directory: join(workspace, 'spill') });
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql)).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

export const parquetIn = (folder) => `read_parquet('${folder}/*.parquet', hive_partitioning = false)`;

/** The same for the same column names, types and rows, in any order and in any number of files. */
export async function digestOf(folder) {
  const columns = (await query(`DESCRIBE FROM ${parquetIn(folder)}`)).map(([name, type]) => `${name} ${type}`);
  const [[rows, hash]] = await query(`SELECT count(*), sum(hash(t)) FROM ${parquetIn(folder)} t`);
  return `${rows} rows of (${columns.join(', ')}) with the hash ${hash}`;
}

export const viewsFolder = (root, day = DAY) => join(root, `page_views/dt=${day}`);
export const totalsFolder = (root, day = NEXT_DAY) => join(root, `user_pageviews/as_of=${day}`);

/** Makes `pipeline`'s inputs, and gives their root. One view in 1,000 has no email, and half of the emails have a past. */
export async function pipelineInputs(name, rows, emails = rows / 10) {
  const root = emptyFolder(join(workspace, name));
  await query(`
    COPY (
      SELECT if(id % 1000 = 999, NULL, 'user' || hash(id) % ${emails} || '@example.com') AS email,
             ['home', 'search', 'checkout'][id % 3 + 1] AS pages
      FROM range(${rows}) t(id)
    ) TO '${emptyFolder(viewsFolder(root))}/data.csv';
    COPY (
      SELECT 'user' || id * 2 || '@example.com' AS email, id % 100 + 1 AS page_view,
             DATE '${DAY}' - 90 AS created_date, DATE '${DAY}' - 2 AS last_active
      FROM range(${emails / 2}) t(id)
    ) TO '${emptyFolder(totalsFolder(root, DAY))}/data.parquet'`);
  return root;
}
