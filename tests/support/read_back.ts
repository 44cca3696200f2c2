import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';

/** The rows of a query on a plain DuckDB, which none of our code touches. Values come as JSON has them. */
export async function plainSql(sql: string, values = []) {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql, values)).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** Each file below a folder with the hash of its content, to show that nothing has changed. */
export function fingerprint(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(
    files
      .map((file) => join(file.parentPath, file.name))
      .map((path) => [relative(folder, path), createHash('sha256').update(readFileSync(path)).digest('hex')]),
  );
}
