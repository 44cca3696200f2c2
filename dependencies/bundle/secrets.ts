import { findLiteralSecrets } from '../config/literal_secrets.ts';
import { UsageError } from '../errors/errors.ts';
import type { Validation } from '../project/validate.ts';
import type { Entries } from './archive.ts';

const LONGEST_SECRET = 65_536;

/** The keys of a job's schema that are sensitive and have their value as the default. */
function secretDefaults(schema: unknown, key = ''): string[] {
  if (typeof schema !== 'object' || schema === null) return [];
  if ('default' in schema) {
    const isText = typeof schema.default === 'string' && !/^(\?\?\?)?$|\$\{/.test(schema.default);
    return isText && 'sensitive' in schema && schema.sensitive === true ? [key] : [];
  }
  return Object.entries(schema).flatMap(([name, inner]) => secretDefaults(inner, key ? `${key}.${name}` : name));
}

/** A zip is copied and kept far more widely than a secret should be. */
export function refuseSecrets(confDir: string, root: string, { jobs, configs }: Validation, files: Entries): void {
  const isSecretFile = (content: Uint8Array): boolean => {
    const text = content.length > LONGEST_SECRET ? '' : Buffer.from(content).toString().trim();
    return configs.some(({ loaded }) => loaded && loaded.mask(text) !== text && !/\w/.test(loaded.mask(text)));
  };
  const schemas = jobs.map(({ configSchema }) => configSchema);
  const found = [
    ...findLiteralSecrets(confDir, root, schemas).map(({ place, key }) => `${place}: ${key}`),
    ...jobs.flatMap((job) => secretDefaults(job.configSchema).map((key) => `${job.path}: the default of ${key}`)),
    ...[...files].filter(([, content]) => isSecretFile(content)).map(([path]) => `${path}, which package.json lists`),
  ];
  if (found.length === 0) return;
  throw new UsageError(
    `Cannot bundle a secret:\n${found.map((place) => `  ${place}\n`).join('')}` +
      'Refer to a variable, as in ${oc.env:NAME}, and keep its local value in .env.',
  );
}
