import { quotedIdentifier as identifier, quotedString as text } from '@duckdb/node-api';
import { type DataType, isFloating, isNested } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import { makeFolder } from '../../project/make_folder.ts';
import type { EngineOptions } from '../engine.ts';
import {
  dataFields,
  type FileWriteRequest,
  type FileWriter,
  keyColumn,
  type ParquetFile,
  PLAIN_CSV,
  partitionOfScratchFile,
  withKeysAsText,
} from '../file_writer.ts';
import type { DuckDbDriver } from './driver.ts';

const nonFinite = (sql: string): string =>
  `CASE WHEN isnan(${sql}) THEN 'NaN' WHEN ${sql} > 0 THEN 'Infinity' WHEN ${sql} < 0 THEN '-Infinity' END`;

/** A value that DuckDB would spell in a way of its own, as the text that other programs read. */
function portable(sql: string, type: DataType): string {
  if (type.kind === 'binary') return `to_base64(${sql})`;
  if (type.kind === 'timestamp_ntz') return `strftime(${sql}, '%Y-%m-%dT%H:%M:%S.%f')`;
  if (type.kind === 'timestamp') return `strftime(make_timestamp(epoch_us(${sql})), '%Y-%m-%dT%H:%M:%S.%fZ')`;
  return sql;
}

function forJson(sql: string, type: DataType, depth = 0): string {
  const item = `item_${depth}`;
  switch (type.kind) {
    case 'float':
    case 'double': {
      // By way of text, a float keeps its short digits.
      const number = type.kind === 'float' ? `${sql}::VARCHAR::DOUBLE` : sql;
      return `CASE WHEN isfinite(${sql}) THEN to_json(${number}) ELSE to_json(${nonFinite(sql)}) END`;
    }
    case 'array':
      return `list_transform(${sql}, lambda ${item}: ${forJson(item, type.element.type, depth + 1)})`;
    case 'map': {
      const value = forJson(`${item}.value`, type.value.type, depth + 1);
      const entry = `{key: ${portable(`${item}.key`, type.key)}, value: ${value}}`;
      return `map_from_entries(list_transform(map_entries(${sql}), lambda ${item}: ${entry}))`;
    }
    case 'struct': {
      const fields = type.fields.map(
        ({ name, type }) => `${identifier(name)} := ${forJson(`struct_extract(${sql}, ${text(name)})`, type, depth)}`,
      );
      return `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`;
    }
    default:
      return portable(sql, type);
  }
}

function forCsv(sql: string, type: DataType): string {
  if (isNested(type)) return `to_json(${forJson(sql, type)})::VARCHAR`;
  if (isFloating(type)) return `CASE WHEN isfinite(${sql}) THEN ${sql}::VARCHAR ELSE ${nonFinite(sql)} END`;
  return portable(sql, type);
}

/** DuckDB's JSON writer cannot partition, so there each row goes as one bare field through its CSV writer. */
const isJsonAsLines = ({ format, partitionBy }: FileWriteRequest): boolean =>
  format !== 'parquet' && format !== 'csv' && partitionBy.length > 0;

function formatOptions(request: FileWriteRequest): string[] {
  const { format, compression, csv = PLAIN_CSV } = request;
  const codec = compression ?? (format === 'parquet' ? 'snappy' : 'none');
  const packed = `COMPRESSION ${codec === 'none' ? 'uncompressed' : codec}`;
  if (format === 'parquet') return ['FORMAT parquet', packed, 'RETURN_STATS', 'HIVE_FILE_PATTERN false'];
  if (isJsonAsLines(request)) {
    const array = format === 'json' ? [`PREFIX '[\n'`, `NEW_LINE ',\n'`, `SUFFIX '\n]\n'`] : [];
    return ['FORMAT csv', packed, 'RETURN_FILES', 'HEADER false', `QUOTE ''`, `ESCAPE ''`, `DELIMITER '\n'`, ...array];
  }
  if (format !== 'csv') return ['FORMAT json', packed, 'RETURN_FILES', `ARRAY ${format === 'json'}`];
  return [
    'FORMAT csv',
    packed,
    'RETURN_FILES',
    `HEADER ${csv.header}`,
    `DELIMITER ${text(csv.delimiter)}`,
    `QUOTE ${text(csv.quote)}`,
    `ESCAPE ${text(csv.escape)}`,
    `NULLSTR ${text(csv.nullText)}`,
  ];
}

export function createFileWriter(driver: DuckDbDriver, _options: EngineOptions): FileWriter {
  async function copy(request: FileWriteRequest): Promise<readonly Tuple[]> {
    const { format, folder, partitionBy } = request;
    const spell = format === 'parquet' ? (sql: string) => sql : format === 'csv' ? forCsv : forJson;
    const fields = dataFields(request).map(({ name, type }) => [identifier(name), spell(identifier(name), type)]);
    const columns = isJsonAsLines(request)
      ? [`to_json(struct_pack(${fields.map(([name, value]) => `${name} := ${value}`).join(', ')}))::VARCHAR AS line`]
      : fields.map(([name, value]) => `${value} AS ${name}`);
    // Parquet reports each file's partition, so its values need not pass through folder names.
    const keys = partitionBy.map((name, position) => {
      const value = `coalesce(${identifier(name)}, '')`;
      const inPath = `'v' || translate(to_base64(encode(${value})), '+/=', '-_')`;
      return `${format === 'parquet' ? value : inPath} AS ${keyColumn(position)}`;
    });
    const layout =
      keys.length === 0
        ? ['USE_TMP_FILE false']
        : [`PARTITION_BY (${keys.map((_, position) => keyColumn(position)).join(', ')})`, `FILE_EXTENSION 'staged'`];
    makeFolder(folder);
    const select = await driver.prepare(withKeysAsText(request));
    const target = keys.length === 0 ? `${folder}/data_0.staged` : folder;
    return driver.execute(
      `COPY (SELECT ${[...columns, ...keys].join(', ')} FROM (${select})) ` +
        `TO ${text(target)} (${[...formatOptions(request), ...layout].join(', ')})`,
    );
  }

  const writeParquet: FileWriter['writeParquet'] = async (request) =>
    (await copy({ ...request, format: 'parquet' })).map(([location, rows, size, , statistics, keys]): ParquetFile => {
      const values = keys as ReadonlyMap<string, string>;
      return {
        location: String(location),
        partition: Object.fromEntries(request.partitionBy.map((key, at) => [key, values.get(keyColumn(at)) || null])),
        size: Number(size),
        rowCount: Number(rows),
        statistics: statistics as ReadonlyMap<string, ReadonlyMap<string, string>>,
      };
    });

  return {
    writeParquet,
    async write(request) {
      if (request.format === 'parquet') {
        const files = await writeParquet(request);
        return { rowCount: files.reduce((sum, file) => sum + file.rowCount, 0), files };
      }
      const [[rowCount, locations] = []] = await copy(request);
      const files = (locations as readonly string[]).map((location) => ({
        location,
        partition: partitionOfScratchFile(location, request.partitionBy),
      }));
      return { rowCount: Number(rowCount), files };
    },
  };
}
