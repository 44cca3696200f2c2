import type { Store } from './store.ts';
import type { StorageSettings } from './store_of.ts';

export async function openS3Store(_settings: StorageSettings): Promise<Store> {
  throw new Error('TODO');
}
