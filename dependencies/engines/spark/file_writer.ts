import { readdir } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { QueryError } from '../../errors/errors.ts';
import { schemaToDdl } from '../../plan/ddl.ts';
import { type DataType, isNested, relaxed } from '../../plan/types.ts';
import type { EngineOptions } from '../engine.ts';
import {
  type ClusterFiles,
  dataFields,
  type FileWriteRequest,
  type FileWriter,
  keyColumn,
  PLAIN_CSV,
  partitionOfScratchFile,
  withKeysAsText,
} from '../file_writer.ts';
import type { SparkDriver, SparkWrite } from './driver.ts';
import { identifier, stringSql } from './expression.ts';

/** By default Spark drops microseconds, and leaves out fields that are null. */
const TEXT_OPTIONS = {
  timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
  timestampNTZFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
  ignoreNullFields: 'false',
};

const base64 = (sql: string): string => `replace(base64(${sql}), ${stringSql('\r\n')}, '')`;

function forCsv(sql: string, type: DataType): string {
  if (type.kind === 'binary') return base64(sql);
  return isNested(type)
    ? `to_json(${sql}, map(${Object.entries(TEXT_OPTIONS).flat().map(stringSql).join(', ')}))`
    : sql;
}

function formatOf({ format, compression, csv = PLAIN_CSV }: FileWriteRequest): Pick<SparkWrite, 'format' | 'options'> {
  if (format === 'parquet') return { format, options: { compression: compression ?? 'snappy' } };
  const options = { ...TEXT_OPTIONS, compression: compression ?? 'none' };
  if (format !== 'csv') return { format: 'json', options };
  const dialect = { header: String(csv.header), sep: csv.delimiter, quote: csv.quote, escape: csv.escape };
  const values = { nullValue: csv.nullText, emptyValue: csv.quote.repeat(2) };
  const spaces = { ignoreLeadingWhiteSpace: 'false', ignoreTrailingWhiteSpace: 'false' };
  return { format, options: { ...options, ...dialect, ...values, ...spaces } };
}

/** A SELECT of the request's rows as they go into files, with each key as `keyOf` spells it. */
async function selectFor(
  driver: SparkDriver,
  request: FileWriteRequest,
  keyOf: (sql: string, position: number) => string,
): Promise<string> {
  const spell = request.format === 'csv' ? forCsv : (sql: string) => sql;
  const columns = dataFields(request).map(
    ({ name, type }) => `${spell(identifier(name), type)} AS ${identifier(name)}`,
  );
  const keys = request.partitionBy.map((name, position) => keyOf(identifier(name), position));
  const hint = request.oneFile ? '/*+ COALESCE(1) */ ' : '';
  return `SELECT ${hint}${[...columns, ...keys].join(', ')} FROM (${await driver.prepare(withKeysAsText(request))})`;
}

function createClusterFiles(driver: SparkDriver): ClusterFiles {
  const open = (format: string, folder: string, schema?: string): Promise<string> => {
    const path = driver.locate(folder).replace(/[\\*?[\]{}]/g, '\\$&');
    return driver.load({ format, paths: [path], options: { recursiveFileLookup: 'true' }, ...(schema && { schema }) });
  };
  const texts = async (format: string, folder: string, column: string): Promise<string[]> => {
    try {
      return (await driver.execute(`SELECT ${column} FROM ${await open(format, folder)}`)).map(String);
    } catch (error) {
      if (error instanceof QueryError && error.errorClass === 'PATH_NOT_FOUND') return [];
      throw error;
    }
  };
  // A cluster's default may be to replace only the partitions that get rows.
  const replace = (folder: string, write: Omit<SparkWrite, 'mode'>) =>
    driver.write({
      ...write,
      mode: 'overwrite',
      path: driver.locate(folder),
      options: { ...write.options, partitionOverwriteMode: 'static' },
    });
  return {
    async list(folder) {
      // Spark may spell the scheme and the host in another way, but not the path.
      const pathOf = (location: string): string => location.replace(/^[^:/]+:(\/\/[^/]*)?/, '');
      const paths = await texts('binaryFile', folder, 'path');
      return paths.map((path) => pathOf(path).slice(pathOf(folder).length + 1));
    },
    async overwrite(request) {
      const rows = await selectFor(driver, request, (sql) => sql);
      await replace(request.folder, { ...formatOf(request), rows, partitionBy: request.partitionBy });
    },
    async keep(rows, folder) {
      return (await replace(folder, { rows, format: 'parquet', countRows: true })).rowCount ?? uncounted();
    },
    async kept(schema, folder) {
      const loose = schema.map(({ name, type }) => ({ name, type: relaxed(type), nullable: true }));
      return { kind: 'native', schema, sql: `SELECT * FROM ${await open('parquet', folder, schemaToDdl(loose))}` };
    },
    async putNote(folder, line) {
      await replace(folder, { rows: `SELECT ${stringSql(line)} AS value`, format: 'text' });
    },
    notes: (folder) => texts('text', folder, 'value'),
    async empty(folder) {
      // With a partition key, no rows make no file.
      await replace(folder, {
        rows: "SELECT '' AS value, '' AS key WHERE false",
        format: 'text',
        partitionBy: ['key'],
      });
    },
  };
}

function uncounted(): never {
  throw new QueryError(undefined, 'Spark did not say how many rows it wrote, so nothing was published.');
}

async function localFiles(folder: string): Promise<string[]> {
  const paths = await readdir(folder, { recursive: true });
  return paths.map((path) => path.replaceAll('\\', '/')).filter((path) => /^([^_./][^/]*\/)*part-[^/]*$/.test(path));
}

export function createFileWriter(driver: SparkDriver, _options: EngineOptions): FileWriter {
  const cluster = createClusterFiles(driver);
  return {
    cluster,
    async write(request) {
      const { folder, partitionBy } = request;
      const inPath = (sql: string, position: number): string =>
        `'v' || translate(${base64(`CAST(coalesce(${sql}, '') AS BINARY)`)}, '+/=', '-_') AS ${keyColumn(position)}`;
      const { rowCount = uncounted() } = await driver.write({
        ...formatOf(request),
        rows: await selectFor(driver, request, inPath),
        mode: 'error_if_exists',
        path: driver.locate(folder),
        partitionBy: partitionBy.map((_, position) => keyColumn(position)),
        countRows: true,
      });
      const paths = await (isAbsolute(folder) ? localFiles(folder).catch(() => []) : cluster.list(folder));
      if (rowCount > 0 && paths.length === 0) {
        throw new QueryError(
          undefined,
          `Spark wrote ${rowCount} rows to ${folder}, but no file is to be seen there. ` +
            'Its hosts and the submitter must share that path; a server in a container needs it mounted.',
        );
      }
      const files = paths.map((path) => ({
        location: `${folder}/${path}`,
        partition: partitionOfScratchFile(path, partitionBy),
      }));
      return { rowCount, files };
    },
    writeParquet() {
      throw new Error('Spark writes the files of a table by itself');
    },
  };
}
