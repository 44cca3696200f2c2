import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FileOptions } from '../datasets/reading/read_path.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import type { Shape, UnknownShape } from '../plan/sql_types.ts';
import { type GivenColumns, schemaOfGiven } from './given_rows.ts';
import { sharedFrame } from './test_frames.ts';

export const pathOf = (file: string | URL): string => (typeof file === 'string' ? resolve(file) : fileURLToPath(file));

/**
 * A frame of a CSV, JSON, JSON Lines or Parquet file, read as a job would read it. Without columns, they are inferred.
 * A relative path starts at the working folder.
 *
 * @example
 * const people = await readFixture('tests/fixtures/users.csv', users);
 */
export async function readFixture<S extends Shape = UnknownShape>(
  file: string | URL,
  columns?: GivenColumns<S>,
  options: Omit<FileOptions, 'schema'> = {},
): Promise<DataFrame<S>> {
  const { readFileRows } = await import('./fixture_rows.ts');
  const schema = columns === undefined ? undefined : schemaOfGiven(columns);
  return sharedFrame(await readFileRows(pathOf(file), schema, columns, options));
}
