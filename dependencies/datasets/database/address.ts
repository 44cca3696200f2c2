import { resolve } from 'node:path';
import type { DatabaseAddress, ServerAddress } from '../../engines/databases.ts';
import { UsageError } from '../../errors/errors.ts';
import type { BoundDataset } from '../storage.ts';

const SCHEMES: readonly (readonly [RegExp, DatabaseAddress['kind']])[] = [
  [/^(jdbc:)?postgres(ql)?:/i, 'postgres'],
  [/^(jdbc:)?(mysql|mariadb):/i, 'mysql'],
  [/^(jdbc:)?sqlite:/i, 'sqlite'],
];

const PORTS = { postgres: 5432, mysql: 3306 };

export function databaseKind(url: string): DatabaseAddress['kind'] | undefined {
  return SCHEMES.find(([scheme]) => scheme.test(url))?.[1];
}

function serverAddress(kind: ServerAddress['kind'], text: string): ServerAddress | undefined {
  try {
    const url = new URL(text.replace(/^jdbc:/i, ''));
    const { user, password, ...parameters } = Object.fromEntries(url.searchParams);
    const database = decodeURIComponent(url.pathname.slice(1));
    if (!url.hostname || !database || url.hash || url.pathname.lastIndexOf('/') > 0) return undefined;
    return {
      kind,
      host: decodeURIComponent(url.hostname).replace(/^\[|\]$/g, ''),
      port: Number(url.port) || PORTS[kind],
      database,
      user: decodeURIComponent(url.username) || user,
      password: decodeURIComponent(url.password) || password,
      parameters,
    };
  } catch {
    return undefined;
  }
}

/** Where a dataset's database is. No message repeats the URL, which may hold a password. */
export function addressOf(
  { name, settings }: Pick<BoundDataset, 'name' | 'settings'>,
  baseDir: string,
): DatabaseAddress {
  const { url = '' } = settings;
  const kind = databaseKind(url);
  if (kind === 'sqlite') {
    const path = url.replace(/^(jdbc:)?sqlite:(\/\/)?/i, '');
    if (path !== '' && path !== ':memory:') return { kind, file: resolve(baseDir, path) };
  }
  const address = kind && kind !== 'sqlite' ? serverAddress(kind, url) : undefined;
  if (address) {
    return { ...address, user: settings.user ?? address.user, password: settings.password ?? address.password };
  }
  throw new UsageError(
    `datasets.${name}.url must be postgresql://HOST[:PORT]/DATABASE, mysql://HOST[:PORT]/DATABASE or sqlite:FILE, ` +
      `with or without jdbc: in front. Give a password with special characters in datasets.${name}.password.`,
  );
}

/** Names a database in a message. */
export function addressText(address: DatabaseAddress): string {
  return address.kind === 'sqlite' ? address.file : `${address.host}:${address.port}/${address.database}`;
}
