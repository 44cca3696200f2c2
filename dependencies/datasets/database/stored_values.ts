import { UsageError } from '../../errors/errors.ts';
import { call, cast, literal } from '../../plan/build.ts';
import { project } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import { typeToDdl } from '../../plan/ddl.ts';
import type { Expression } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import {
  type DataType,
  DOUBLE,
  decimalType,
  isDatetime,
  isFloating,
  isNumeric,
  type Schema,
  STRING,
} from '../../plan/types.ts';
import { columnFor, declaredNames } from '../tables/declared_rows.ts';
import { unless } from '../tables/fitted_rows.ts';
import { losesNothing } from '../writing/conform.ts';
import type { Connection, TableColumn } from './connection.ts';

const REAL_DIGITS = 15;

/** The columns of a table that we make, as CREATE TABLE lists them. */
export function columnsSql({ dataset, dialect }: Connection, schema: Schema): string[] {
  return schema.map(({ name, type, nullable }) => {
    const own = dialect.columnType(type);
    if (own) return `${dialect.identifier(name)} ${own}${nullable ? '' : ' NOT NULL'}`;
    throw new UsageError(
      `Column '${name}' of dataset '${dataset.name}' is ${typeToDdl(type)}, which cannot be written to ${dialect.name}. ` +
        'Declare it as another type, such as a string of JSON.',
    );
  });
}

/** The table's column for one of the dataset's. */
export function targetColumn({ dataset }: Connection, name: string, table: readonly TableColumn[]): TableColumn {
  const column = columnFor(name, table, declaredNames(dataset));
  if (column) return column;
  throw new UsageError(
    `The table ${dataset.location} has no column '${name}', which dataset '${dataset.name}' writes. ` +
      `Add it with ALTER TABLE. Its columns are ${table.map((own) => own.name).join(', ')}.`,
  );
}

/** What a number becomes in the column. */
function numberType({ type, scale }: TableColumn): DataType | undefined {
  if (scale !== undefined) return decimalType(38, Math.min(38, Math.max(0, scale)));
  if (/^(real|float)$/.test(type)) return { kind: 'float' };
  return type.startsWith('double') ? DOUBLE : undefined;
}

/** When the database would round the value without a word. */
function isRounded({ dialect }: Connection, value: Expression, column: TableColumn): Expression | undefined {
  const { type } = value;
  const matches = (pattern: string): Expression => call('rlike', cast(value, STRING), literal(pattern));
  if (dialect.isUntyped) {
    const keepsText = column.type === '' || /char|clob|text|blob/i.test(column.type);
    const isLong = type.kind === 'decimal' && type.precision > REAL_DIGITS;
    return isLong && !keepsText ? matches(`[1-9]([.]?[0-9]){${REAL_DIGITS - 1},}[.]?[1-9]`) : undefined;
  }
  if (isDatetime(type) && type.kind !== 'date') {
    if (column.type === 'date') return call('not', matches(' 00:00:00$'));
    const digits = column.secondDigits ?? 6;
    return digits < 6 ? matches(`[.][0-9]{${digits + 1}}`) : undefined;
  }
  const kept = isNumeric(type) ? numberType(column) : undefined;
  if (!kept || losesNothing(type, kept)) return undefined;
  return call('not', call('eq_null_safe', cast(cast(value, kept, 'null'), type, 'null'), value));
}

/** The rows, failing for bad data where the table, or one that we make, cannot keep a value as it is. */
export function guardedRows(
  connection: Connection,
  rows: Relation,
  action: string | undefined,
  table: readonly TableColumn[] | undefined,
): Relation {
  const { dataset, dialect } = connection;
  const guarded = (name: string): Expression => {
    const value = columnOf(rows, name);
    const column = table && name !== action ? targetColumn(connection, name, table) : undefined;
    const rounds = column && isRounded(connection, value, column);
    const inexact = `Column '${name}' of ${dataset.location} (${column?.type}) cannot keep a value exactly. Round it in the job, or change the column.`;
    const exact = rounds ? unless(rounds, inexact, value) : value;
    if (dialect.hasNaN || !isFloating(value.type)) return exact;
    return unless(call('isnan', value), `Column '${name}' holds NaN, which ${dialect.name} cannot store.`, exact);
  };
  return project(
    rows,
    rows.schema.map(({ name }) => [name, guarded(name)]),
  );
}

/** Times go as text, which no driver shifts by its own zone or calendar. */
export function sendableRows({ dialect }: Connection, rows: Relation, nameOf: (name: string) => string): Relation {
  const sendable = (value: Expression): Expression => {
    const { type } = value;
    if (type.kind === 'timestamp') return call('concat', cast(value, STRING), literal(dialect.utcSuffix));
    return isDatetime(type) || (dialect.isUntyped && type.kind === 'decimal') ? cast(value, STRING) : value;
  };
  return project(
    rows,
    rows.schema.map(({ name }) => [nameOf(name), sendable(columnOf(rows, name))]),
  );
}
