import { quotedIdentifier as identifier, quotedString as text } from '@duckdb/node-api';
import type { Relation } from '../../plan/relations.ts';
import { BIGINT, type Field, type Schema } from '../../plan/types.ts';
import type { DataFileScan, DeltaFiles } from '../tables.ts';
import type { DuckDbDriver } from './driver.ts';
import { typeSql } from './expression.ts';
import type { LoadExtension } from './extensions.ts';
import { fileList } from './file_reader.ts';

const partitionText = (value: string | null | undefined): string => (value ? text(value) : 'NULL');

const withOwnScheme = (location: string): string => location.replace(/^s3[an]:/i, 's3:');

/** With column mapping the extension gives null for each partition column, so their values come from the log. */
function scanTableSql(root: string, version: number, { files, schema, partitionColumns }: DataFileScan): string {
  const file = 'submit_file_name';
  const columns = schema.map(({ name, type }) => {
    const at = partitionColumns.indexOf(name);
    return `${at < 0 ? `t.${identifier(name)}` : `f.p${at}`}::${typeSql(type)} AS ${identifier(name)}`;
  });
  const scan = `SELECT ${columns.join(', ')} FROM delta_scan(${text(withOwnScheme(root))}, version = ${version}`;
  if (partitionColumns.length === 0) return `${scan}) t`;
  const rows = files.map(({ location, partition }) =>
    [text(withOwnScheme(location)), ...partitionColumns.map((name) => partitionText(partition[name]))].join(', '),
  );
  const names = ['location', ...partitionColumns.map((_, at) => `p${at}`)];
  return `${scan}, filename = ${text(file)}) t
    LEFT JOIN (VALUES (${rows.join('), (')})) f(${names.join(', ')}) ON f.location = t.${file}
    WHERE f.location IS NOT NULL OR error('The Delta log does not name ' || t.${file})`;
}

/** The files' columns get names of ours, so that none of them can hide `file_index`. */
function scanFiles({ files, schema, partitionColumns, positionColumn }: DataFileScan): Relation {
  const position: Schema = positionColumn ? [{ name: positionColumn, type: BIGINT, nullable: false }] : [];
  if (files.length === 0) return { kind: 'rows', schema: [...schema, ...position], rows: [] };

  const partitionSql = ({ name, type }: Field): string => {
    const values = files.map(({ partition }) => partitionText(partition[name]));
    if (new Set(values).size === 1) return `${values[0]}::${typeSql(type)}`;
    return `([${values.join(', ')}]::${typeSql(type)}[])[file_index::BIGINT + 1]`;
  };
  const stored: string[] = [];
  const columns = schema.map((field, at) => {
    if (partitionColumns.includes(field.name)) return `${partitionSql(field)} AS ${identifier(field.name)}`;
    if (field.type.kind === 'null') return `NULL AS ${identifier(field.name)}`;
    stored.push(`${text(field.name)}: {name: 'c${at}', type: ${text(typeSql(field.type))}, default_value: NULL}`);
    return `c${at} AS ${identifier(field.name)}`;
  });
  if (positionColumn) columns.push(`file_index::BIGINT AS ${identifier(positionColumn)}`);
  const options = [
    fileList(files.map(({ location }) => location)),
    'hive_partitioning = false',
    ...(stored.length > 0 ? [`schema = MAP {${stored.join(', ')}}`] : []),
  ];
  const sql = `SELECT ${columns.join(', ')} FROM read_parquet(${options.join(', ')})`;
  return { kind: 'native', schema: [...schema, ...position], sql };
}

export function createDeltaFiles(driver: DuckDbDriver, load: LoadExtension): DeltaFiles {
  return {
    kind: 'files',
    scanFiles,

    async scanTable(root, version, scan) {
      await load('delta');
      return { kind: 'native', schema: scan.schema, sql: scanTableSql(root, version, scan) };
    },

    async readRecords(location) {
      const source = `read_parquet(${fileList([location])}, hive_partitioning = false)`;
      const rows = await driver.execute(`SELECT to_json(action)::VARCHAR FROM ${source} AS action`);
      return rows.map(([record]) => String(record));
    },

    async writeRecords(from, schema, to) {
      const columns = schema.map(({ name, type }) => `${identifier(name)}: ${text(typeSql(type))}`);
      const source = `read_json(${fileList([from])}, format = 'newline_delimited', columns = {${columns.join(', ')}})`;
      await driver.execute(`COPY (FROM ${source}) TO ${text(to)} (FORMAT parquet, COMPRESSION snappy)`);
    },
  };
}
