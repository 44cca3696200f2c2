import { QueryError } from '../../errors/errors.ts';
import { cast } from '../cast.ts';
import { canStoreAs, commonType } from '../coercion.ts';
import { typeToDdl } from '../ddl.ts';
import type { Expression } from '../expressions.ts';
import { literal } from '../literal.ts';
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  type ColumnType,
  containsType,
  DATE,
  type DataType,
  DOUBLE,
  INT,
  isNested,
  isNumeric,
  NULL,
  STRING,
  TIMESTAMP,
} from '../types.ts';

/** A call's result, and its operands in the types that the function takes. */
export interface Resolved extends ColumnType {
  readonly args: readonly Expression[];
}

/** Checks the operands of the function called `name`. */
export type Signature = (name: string, ...args: Expression[]) => Resolved;

/** Checks one operand, and casts it if Spark would. */
export type Parameter = (name: string, arg: Expression) => Expression;

function described(arg: Expression): string {
  return arg.kind === 'column' ? `the column '${arg.name}' is ${typeToDdl(arg.type)}` : `it got ${typeToDdl(arg.type)}`;
}

export function wrongType(name: string, wanted: string, arg: Expression): QueryError {
  return new QueryError('DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE', `${name} needs ${wanted}, but ${described(arg)}.`);
}

export function wrongCount(name: string, wanted: string): QueryError {
  return new QueryError('WRONG_NUM_ARGS', `${name} needs ${wanted}.`);
}

export function wrongValue(name: string, problem: string): QueryError {
  return new QueryError('INVALID_PARAMETER_VALUE', `${name}: ${problem}`);
}

/** Takes the type, and what Spark converts to it unasked. */
export function of(type: DataType): Parameter {
  return (name, arg) => {
    if (canStoreAs(arg.type, type) || (arg.type.kind === 'string' && !isNested(type))) return cast(arg, type);
    throw wrongType(name, typeToDdl(type), arg);
  };
}

export const boolean = of(BOOLEAN);
export const int = of(INT);
export const bigint = of(BIGINT);
export const double = of(DOUBLE);
export const string = of(STRING);
export const binary = of(BINARY);
export const date = of(DATE);
export const timestamp = of(TIMESTAMP);

export const anything: Parameter = (_, arg) => arg;

export const number: Parameter = (name, arg) => {
  if (isNumeric(arg.type)) return arg;
  if (arg.type.kind === 'string' || arg.type.kind === 'null') return cast(arg, DOUBLE);
  throw wrongType(name, 'a number', arg);
};

/** Takes what can be compared, which is all but maps. */
export const ordered: Parameter = (name, arg) => {
  if (containsType(arg.type, (type) => type.kind === 'map')) throw wrongType(name, 'a type without maps', arg);
  return arg;
};

/** Takes only a value that is known before the query runs. */
export function constant(parameter: Parameter): Parameter {
  return (name, arg) => {
    const checked = parameter(name, arg);
    if (checked.kind === 'literal' && checked.value !== null) return checked;
    const message = `${name} needs a plain ${typeToDdl(checked.type)} value here, not a column or null.`;
    throw new QueryError('DATATYPE_MISMATCH.NON_FOLDABLE_INPUT', message);
  };
}

export const someNullable = (args: readonly ColumnType[]): boolean => args.some((arg) => arg.nullable);

/** The operands, all cast to the one type that holds them. */
export function unify(name: string, args: readonly Expression[]): { args: Expression[]; type: DataType } {
  // Text goes last, as in Spark: it has a common type with types that have none with each other.
  const types = args.map((arg) => arg.type).sort((a, b) => Number(a.kind === 'string') - Number(b.kind === 'string'));
  const type = types.reduce<DataType | undefined>((a, b) => a && commonType(a, b), NULL);
  if (type) return { args: args.map((arg) => cast(arg, type)), type };
  const shown = args.map((arg) => `${typeToDdl(arg.type)}${arg.kind === 'column' ? ` ('${arg.name}')` : ''}`);
  const message = `${name} cannot combine ${[...new Set(shown)].join(' and ')}. Cast them to one type.`;
  throw new QueryError('DATATYPE_MISMATCH.DATA_DIFF_TYPES', message);
}

/** Stands in for an operand that is left out. */
export const NO_VALUE: Expression = literal(null);

type Result = DataType | ((...args: Expression[]) => DataType);

/** When the result can be null: if an operand is, whatever they are, or never. */
type Nulls = 'propagates' | 'nullable' | 'never';

function resolved(args: Expression[], result: Result, nulls: Nulls): Resolved {
  const type = typeof result === 'function' ? result(...args) : result;
  return { args, type, nullable: nulls === 'propagates' ? someNullable(args) : nulls === 'nullable' };
}

/** A function with one operand for each parameter. */
export function takes(parameters: readonly Parameter[], result: Result, nulls: Nulls = 'propagates'): Signature {
  return (name, ...given) => {
    if (given.length !== parameters.length) throw wrongCount(name, `${parameters.length} arguments`);
    const args = parameters.map((parameter, at) => parameter(name, given[at] ?? NO_VALUE));
    return resolved(args, result, nulls);
  };
}

/** A function with `least` operands or more, all of one kind. */
export function takesMany(least: number, parameter: Parameter, result: Result, nulls: Nulls = 'propagates'): Signature {
  return (name, ...given) => {
    if (given.length < least) throw wrongCount(name, `${least} or more arguments`);
    const args = given.map((arg) => parameter(name, arg));
    return resolved(args, result, nulls);
  };
}

/** The result has the type of the first operand. */
export const sameAsFirst = (first: Expression): DataType => first.type;
