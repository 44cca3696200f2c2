import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pythonBin } from '../../support/servers.ts';

export function readWithPyarrow(folders: string[]) {
  const script = join(import.meta.dirname, 'read_with_pyarrow.py');
  return JSON.parse(execFileSync(join(pythonBin, 'python'), [script, ...folders], { encoding: 'utf8' }));
}

/** A table for `session.sql` on Spark, read by Spark's own reader and none of our code. */
export const sparkTable = (folder: string) => `parquet.\`file:${folder}\``;
