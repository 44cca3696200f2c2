import type { S3Access, Tables } from '../tables.ts';
import type { DuckDbDriver } from './driver.ts';
import type { LoadExtension } from './extensions.ts';

const stringLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

function secretSql({ endpoint, region, pathStyle, keys }: S3Access): string {
  const url = endpoint === undefined ? undefined : new URL(endpoint);
  const options = Object.entries({
    KEY_ID: keys?.accessKeyId,
    SECRET: keys?.secretAccessKey,
    SESSION_TOKEN: keys?.sessionToken,
    REGION: region,
    ENDPOINT: url && url.host + url.pathname.replace(/\/$/, ''),
    URL_STYLE: pathStyle ? 'path' : 'vhost',
  }).flatMap(([name, value]) => (value === undefined ? [] : `${name} ${stringLiteral(value)}`));
  return `CREATE OR REPLACE TEMPORARY SECRET submit_s3 (TYPE s3, USE_SSL ${url?.protocol !== 'http:'}, ${options.join(', ')})`;
}

/** Hands DuckDB the submitter's own credentials, and again whenever the SDK has renewed them. */
export function s3Reacher(driver: DuckDbDriver, load: LoadExtension): Tables['reachS3'] {
  let current: { sql: string; applied: Promise<unknown> } | undefined;
  return async (_location, sources) => {
    const [access] = await Promise.all([sources.resolved(), load('httpfs')]);
    const sql = secretSql(access);
    if (current?.sql !== sql) {
      const retries = `SET GLOBAL http_retries = ${access.attempts - 1}`;
      current = { sql, applied: driver.execute(retries).then(() => driver.execute(sql)) };
    }
    await current.applied;
  };
}
