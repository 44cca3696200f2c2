import { UsageError } from '../../errors/errors.ts';
import { localStore } from './local_store.ts';
import type { Store } from './store.ts';

/** The config's `storage.s3`. What is null is left to AWS's usual variables, files and roles. */
export interface S3Settings {
  readonly endpoint: string | null;
  readonly region: string | null;
  readonly profile: string | null;
  readonly access_key_id: string | null;
  readonly secret_access_key: string | null;
  readonly session_token: string | null;
  /** Whether the bucket goes in the URL's path. Null means: when there is an endpoint. */
  readonly path_style: boolean | null;
  readonly max_attempts: number;
}

/** The config's `storage` section. */
export interface StorageSettings {
  readonly root?: string;
  readonly s3?: Partial<S3Settings>;
}

/** The scheme of a URL in lower case, or `undefined` for a local path. */
export function schemeOf(location: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):\//i.exec(location)?.[1]?.toLowerCase();
}

export function isS3(location: string): boolean {
  return /^s3[an]?:\/\//i.test(location);
}

/** The store that holds a location, or `undefined` where only a cluster reaches it, as with `hdfs://` or `dbfs:/`. */
export async function storeOf(location: string, settings: StorageSettings): Promise<Store | undefined> {
  if (isS3(location)) return (await import('./s3_store.ts')).openS3Store(settings);
  return schemeOf(location) === undefined ? localStore : undefined;
}

/** Like `storeOf`, for what the submitter must reach itself. `what` names the setting that gave the location. */
export async function requireStore(location: string, settings: StorageSettings, what: string): Promise<Store> {
  const store = await storeOf(location, settings);
  if (store) return store;
  throw new UsageError(
    `${what} is ${location}, but the submitter cannot reach ${schemeOf(location)}: locations itself. ` +
      'Give a local path or an s3:// URL. Datasets can be anywhere that a cluster reaches, with engine=spark.',
  );
}
