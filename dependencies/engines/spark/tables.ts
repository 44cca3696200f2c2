import { UsageError } from '../../errors/errors.ts';
import type { EngineOptions } from '../engine.ts';
import { convertedRows } from '../sql/converted_rows.ts';
import type { S3Access, Tables } from '../tables.ts';
import { connect } from './databases.ts';
import type { SparkDriver } from './driver.ts';
import { createManagedTables } from './managed_tables.ts';
import { scanDialect } from './scan_dialect.ts';

/** Hadoop's settings for one bucket, which leave the cluster's others alone. */
function bucketConf(location: string, { endpoint, region, pathStyle, keys }: S3Access): Record<string, string> {
  const prefix = `fs.s3a.bucket.${location.split('/')[2]}`;
  const settings = Object.entries({
    endpoint,
    'endpoint.region': region,
    'path.style.access': pathStyle?.toString(),
    'access.key': keys?.accessKeyId,
    'secret.key': keys?.secretAccessKey,
    'session.token': keys?.sessionToken,
  });
  const conf = settings.flatMap(([name, value]) => (value ? [[`${prefix}.${name}`, value]] : []));
  // Only S3A heeds these. Without them, s3:// is left to what the cluster has for it, such as EMR's own client.
  const scheme = location.slice(0, location.indexOf(':')).toLowerCase();
  return Object.fromEntries(
    conf.length > 0 ? [...conf, [`fs.${scheme}.impl`, 'org.apache.hadoop.fs.s3a.S3AFileSystem']] : [],
  );
}

function explainMissingClient(message: string): Error | undefined {
  if (/No FileSystem for scheme "s3n?"/.test(message)) {
    return new UsageError('The Spark server has no client for s3:// paths. Write s3a://, which both engines take.');
  }
  if (!/S3AFileSystem not found/.test(message)) return undefined;
  return new UsageError(
    "The Spark server has no S3 client. Start it with the hadoop-aws package of its Hadoop's version.",
  );
}

export function createTables(driver: SparkDriver, options: EngineOptions): Tables {
  const managed = createManagedTables(driver);
  const buckets = new Map<string, Promise<void>>();
  return {
    reachS3(location, { configured }) {
      driver.translateErrors(explainMissingClient);
      const conf = bucketConf(location, configured);
      const key = JSON.stringify(conf);
      const applied = buckets.get(key) ?? (key === '{}' ? Promise.resolve() : driver.setConf(conf));
      buckets.set(key, applied);
      return applied;
    },
    convert: (rows, columns) => convertedRows(rows, columns, scanDialect),
    delta: managed,
    catalog: managed,
    connect: (address) => connect(address, driver, options),
  };
}
