import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../../errors/errors.ts';
import { makeFolder } from '../../project/make_folder.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, Storage } from '../storage.ts';
import { addressOf } from './address.ts';
import { type Connection, connect } from './connection.ts';
import { type Explain, explained } from './errors.ts';
import { openSource, presentIn, readSource } from './read.ts';

function reach(dataset: BoundDataset, scope: Scope, isWrite: boolean) {
  const address = addressOf(dataset, scope.baseDir);
  const explain: Explain = (error) => {
    throw explained(error, dataset, address, isWrite);
  };
  const open = (): Promise<Connection> => connect(dataset, address, scope).catch(explain);
  return { file: address.kind === 'sqlite' ? address.file : undefined, open, explain };
}

/** Opening a SQLite file that is not there would make it. */
async function reading<T>(
  dataset: BoundDataset,
  scope: Scope,
  work: (connection: Connection, explain: Explain) => Promise<T>,
) {
  const { file, open, explain } = reach(dataset, scope, false);
  return file !== undefined && !existsSync(file) ? undefined : work(await open(), explain).catch(explain);
}

export const databaseStorage: Storage = {
  async partitions(dataset, scope, request) {
    const found = await reading(dataset, scope, async (connection) => {
      const source = await openSource(connection);
      return source && presentIn(connection, source, request?.partitions ?? 'all');
    });
    return found ?? [];
  },

  read: (dataset, { partitions }, scope) =>
    reading(dataset, scope, (connection, explain) => readSource(connection, partitions, explain)),

  async stage(dataset, request, scope) {
    const { name, settings } = dataset;
    if (settings.query !== undefined) {
      throw new UsageError(
        `Dataset '${name}' is a query, which cannot be written to. Set datasets.${name}.table instead.`,
      );
    }
    const { file, open, explain } = reach(dataset, scope, true);
    if (file !== undefined) makeFolder(dirname(file));
    return (await import('./write.ts')).stageWrite(await open(), request, explain);
  },
};
