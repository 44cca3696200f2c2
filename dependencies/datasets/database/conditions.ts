import type { Predicate } from '../../plan/narrowing.ts';
import { type Field, isIntegral, type Schema, STRING } from '../../plan/types.ts';
import { asStored } from '../tables/key_columns.ts';
import type { Partitions } from '../tables/write_notes.ts';
import type { Connection } from './connection.ts';
import type { Dialect } from './dialect.ts';

const OPERATORS = { eq: '=', ne: '<>', lt: '<', le: '<=', gt: '>', ge: '>=', in: 'IN' } as const;

/** The predicate for the database, if that drops no row which the engine would keep. */
export function predicateSql({ test, constants }: Predicate, stored: Field, dialect: Dialect): string | undefined {
  const column = dialect.identifier(stored.name);
  if (test === 'isnull' || test === 'isnotnull') return `${column} IS ${test === 'isnull' ? '' : 'NOT '}NULL`;
  // A collation takes more texts for equal than Spark does, never fewer, but it orders them as it likes.
  if (constants.some(({ type }) => type.kind === 'string') && test !== 'eq' && test !== 'in') return undefined;
  const sides = constants.map(({ type, value }) => dialect.comparable(column, stored.type, type, value));
  const left = sides[0]?.[0];
  if (left === undefined || sides.some((pair) => pair?.[0] !== left)) return undefined;
  return `${left} ${OPERATORS[test]} (${sides.map((pair) => pair?.[1]).join(', ')})`;
}

/** Exactly the rows of these partitions. */
export function partitionsSql({ dataset, dialect }: Connection, partitions: Partitions, table: Schema): string {
  const stored = asStored(dataset, partitions, table);
  if (stored === 'all') return '1 = 1';
  const holds = (name: string, value: string | null): string => {
    const column = dialect.identifier(name);
    const type = table.find((field) => field.name === name)?.type ?? STRING;
    if (value === null)
      return `(${column} IS NULL${type.kind === 'string' ? ` OR ${dialect.same(column, "''", type)}` : ''})`;
    const declared = dataset.schema.find((field) => field.name.toLowerCase() === name.toLowerCase())?.type;
    if (declared?.kind === 'boolean' && type.kind !== 'string') return `${column} = ${value === 'true'}`;
    if (declared?.kind === 'boolean' && dialect.isUntyped) return `${column} = ${Number(value === 'true')}`;
    if (isIntegral(type) && /^-?\d+$/.test(value)) return `${column} = ${value}`;
    return dialect.same(column, dialect.text(value), type);
  };
  const each = stored.map((values) => ['1 = 1', ...Object.entries(values).map(([name, value]) => holds(name, value))]);
  return `(${each.map((tests) => `(${tests.slice(tests.length > 1 ? 1 : 0).join(' AND ')})`).join(' OR ') || '1 = 0'})`;
}
