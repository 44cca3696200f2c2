import { inspect, types } from 'node:util';
import { QueryError } from '../errors/errors.ts';
import { commonType } from './coercion.ts';
import type { Expression } from './expressions.ts';
import { isRecord, toValue } from './to_value.ts';
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  type ColumnType,
  checkFieldNames,
  type DataType,
  DOUBLE,
  INT,
  NULL,
  STRING,
  TIMESTAMP,
} from './types.ts';
import type { InputValue, Value } from './values.ts';

function noLiteral(value: unknown, advice: string): QueryError {
  const shown = inspect(value, { depth: 0, maxArrayLength: 5, breakLength: Infinity });
  return new QueryError('UNSUPPORTED_FEATURE.LITERAL_TYPE', `${shown} cannot be a value in a query. ${advice}`);
}

function sharedType(values: readonly unknown[]): ColumnType {
  const type = values.map(typeOfValue).reduce<DataType | undefined>((a, b) => a && commonType(a, b), NULL);
  if (!type) throw noLiteral(values, 'Its elements need one type.');
  return { type, nullable: values.includes(null) };
}

function typeOfValue(value: unknown): DataType {
  if (value === null) return NULL;
  if (typeof value === 'string') return STRING;
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'bigint') return BIGINT;
  if (typeof value === 'number') return (value | 0) === value ? INT : Number.isSafeInteger(value) ? BIGINT : DOUBLE;
  if (types.isDate(value)) return TIMESTAMP;
  if (types.isUint8Array(value)) return BINARY;
  if (Array.isArray(value)) return { kind: 'array', element: sharedType(value) };
  if (types.isMap(value)) {
    return { kind: 'map', key: sharedType([...value.keys()]).type, value: sharedType([...value.values()]) };
  }
  if (isRecord(value) && Object.keys(value).length > 0) {
    checkFieldNames(Object.keys(value));
    return { kind: 'struct', fields: Object.entries(value).map(([name, item]) => ({ name, ...sharedType([item]) })) };
  }
  throw noLiteral(
    value,
    value === undefined ? 'Check for a misspelt name, or write null.' : 'Give a column, or a string, number or Date.',
  );
}

/** A constant. Without a type, a whole number is an int or else a bigint, and any other number a double. */
export function literal(input: InputValue, type: DataType = typeOfValue(input)): Expression {
  const value = toValue(input, { type, nullable: true }, 'a literal');
  return Object.freeze({ kind: 'literal', type, nullable: value === null, value });
}

/** The value of a constant, and `undefined` for any other expression. */
export function constantOf(expression: Expression): Value | undefined {
  return expression.kind === 'literal' ? expression.value : undefined;
}
