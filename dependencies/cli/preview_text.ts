import { formatSchema } from '../frame/schema_text.ts';
import { formatTable } from '../frame/table_text.ts';
import { typeToDdl } from '../plan/ddl.ts';
import type { Preview } from '../session/preview.ts';

const MOST_PARTITIONS = 10;
const LONGEST_CELL = 60;

/** JSON with all the digits of a bigint. Bytes are base64, and numbers that JSON lacks are text. */
function json(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (Array.isArray(value)) return `[${value.map(json).join(',')}]`;
  const keyOf = (key: unknown): string => (json(key).startsWith('"') ? json(key) : JSON.stringify(json(key)));
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return `{${entries.map(([key, inner]) => `${keyOf(key)}:${json(inner)}`).join(',')}}`;
}

export function previewJson({ dataset, location, format, schema, partitions, rowCount, rows }: Preview): string {
  return json({
    version: 1,
    ...{ dataset, location, format },
    schema: schema.map(({ name, type, nullable }) => ({ name, type: typeToDdl(type), nullable })),
    partitions,
    row_count: rowCount,
    rows: rows.map((row) => new Map(schema.map(({ name }, at) => [name, row[at]]))),
  });
}

const counted = (count: number, what: string): string =>
  `${count.toLocaleString('en-US')} ${what}${count === 1 ? '' : 's'}`;

function partitionsText(partitions: readonly string[]): string {
  const half = MOST_PARTITIONS / 2;
  const listed =
    partitions.length > MOST_PARTITIONS ? [...partitions.slice(0, half), '…', ...partitions.slice(-half)] : partitions;
  return [`${counted(partitions.length, 'partition')}:`, ...listed].join('\n  ');
}

export function previewText({ dataset, location, format, schema, partitions, rowCount, rows }: Preview): string {
  return [
    `${dataset === undefined ? '' : `${dataset}: `}${location} (${format}, ${counted(rowCount, 'row')})`,
    formatSchema(schema),
    ...(partitions.length > 0 ? [partitionsText(partitions)] : []),
    formatTable(schema, rows, { truncate: LONGEST_CELL, more: rowCount > rows.length }),
  ].join('\n\n');
}
