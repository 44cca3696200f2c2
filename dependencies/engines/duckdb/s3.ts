import { quotedString } from '@duckdb/node-api';
import { TryLaterError, UsageError } from '../../errors/errors.ts';
import type { S3Access, Tables } from '../tables.ts';
import type { DuckDbDriver } from './driver.ts';
import type { LoadExtension } from './extensions.ts';

function secretSql({ endpoint, region, pathStyle, keys }: S3Access): string {
  const url = endpoint === undefined ? undefined : new URL(endpoint);
  const options = Object.entries({
    KEY_ID: keys?.accessKeyId,
    SECRET: keys?.secretAccessKey,
    SESSION_TOKEN: keys?.sessionToken,
    REGION: region,
    ENDPOINT: url && url.host + url.pathname.replace(/\/$/, ''),
    URL_STYLE: pathStyle ? 'path' : 'vhost',
  }).flatMap(([name, value]) => (value === undefined ? [] : `${name} ${quotedString(value)}`));
  return `CREATE OR REPLACE TEMPORARY SECRET submit_s3 (TYPE s3, USE_SSL ${url?.protocol !== 'http:'}, ${options.join(', ')})`;
}

/** DuckDB has made its retries by now. Its message has the request's URL, which ends in the file's bucket and key. */
function explainFailure(message: string): Error | undefined {
  const [, url] = /^(?:HTTP|IO) Error: .*?['"]((?:https?|s3[an]?):\/\/[^'"]+)/s.exec(message) ?? [];
  if (!url) return undefined;
  const reason = message.split('\n')[0];
  const status = Number(/\bHTTP (\d{3})|\b(40[13]) \(/.exec(message)?.slice(1).join(''));
  if (status === 401 || status === 403) {
    return new UsageError(
      `S3 denied s3:GetObject on ${url} (HTTP ${status}). Check the credentials and what their policy allows.`,
    );
  }
  const isRefused = status >= 300 && status < 500 && status !== 408 && status !== 429;
  return isRefused || /No files found/.test(message)
    ? undefined
    : new TryLaterError(`s3:GetObject on ${url} kept failing (${reason}).`);
}

/** Hands DuckDB the submitter's own credentials, and again whenever the SDK has renewed them. */
export function s3Reacher(driver: DuckDbDriver, load: LoadExtension): Tables['reachS3'] {
  let current: { sql: string; applied: Promise<unknown> } | undefined;
  return async (_location, sources) => {
    const [access] = await Promise.all([sources.resolved(), load('httpfs')]);
    const sql = secretSql(access);
    if (current?.sql !== sql) {
      driver.translateErrors(explainFailure);
      const retries = `SET GLOBAL http_retries = ${access.attempts - 1}`;
      current = { sql, applied: driver.execute(retries).then(() => driver.execute(sql)) };
    }
    await current.applied;
  };
}
