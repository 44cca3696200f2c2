import type { Scope } from '../scope.ts';
import { isS3, type StorageSettings } from './store_of.ts';

/** Lets the run's engine read and write `location` itself. Free for a local path, and cheap after the first call. */
export async function reach(location: string, scope: Pick<Scope, 'engine' | 'settings'>): Promise<void> {
  if (!isS3(location)) return;
  const { configuredAccess, connectS3, explainS3Failure } = await import('./s3_client.ts');
  const storage: StorageSettings = scope.settings.storage;
  const resolved = async () =>
    (await connectS3(storage)).access().catch((error: unknown) => {
      throw explainS3Failure(error, 'signing in', location);
    });
  const tables = await scope.engine.tables();
  await tables.reachS3(location, { configured: configuredAccess(storage.s3), resolved });
}
