import { quotedIdentifier as identifier, quotedString as text } from '@duckdb/node-api';
import type { Relation } from '../../plan/relations.ts';
import { BIGINT, type Field, type Schema } from '../../plan/types.ts';
import type { DataFileScan, DeltaFiles } from '../tables.ts';
import type { DuckDbDriver } from './driver.ts';
import { typeSql } from './expression.ts';
import type { LoadExtension } from './extensions.ts';
import { fileList } from './file_reader.ts';

const castColumns = (schema: Schema): string =>
  schema.map(({ name, type }) => `${identifier(name)}::${typeSql(type)} AS ${identifier(name)}`).join(', ');

/** The files' columns get names of ours, so that none of them can hide `file_index`. */
function scanFiles({ files, schema, partitionColumns, positionColumn }: DataFileScan): Relation {
  const position: Schema = positionColumn ? [{ name: positionColumn, type: BIGINT, nullable: false }] : [];
  if (files.length === 0) return { kind: 'rows', schema: [...schema, ...position], rows: [] };

  const partitionSql = ({ name, type }: Field): string => {
    const values = files.map(({ partition }) => (partition[name] ? text(partition[name]) : 'NULL'));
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

    async scanTable(root, version, schema) {
      await load('delta');
      const url = root.startsWith('/') ? root : root.replace(/^s3[an]:/i, 's3:');
      const sql = `SELECT ${castColumns(schema)} FROM delta_scan(${text(url)}, version = ${version})`;
      return { kind: 'native', schema, sql };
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
