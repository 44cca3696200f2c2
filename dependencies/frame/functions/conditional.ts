import { literal } from '../../plan/build.ts';
import type { InputOf, KindOf, SqlType } from '../../plan/sql_types.ts';
import type { InputValue } from '../../plan/values.ts';
import { Cases } from '../cases.ts';
import { apply, Column, type Result, toDataType, toExpression } from '../column.ts';
import type {
  CommonOf,
  Condition,
  Constant,
  KindIn,
  NullIn,
  NullInAll,
  NumberOperand,
  Operand,
  TextOperand,
} from '../operand_types.ts';

/**
 * A constant. A whole number is an int or else a bigint, any other number a double, and a `Date` a timestamp, unless
 * a type is given.
 * @example lit('1.25', t.decimal(3, 2))
 */
export function lit<X extends Constant>(value: X): Result<KindIn<X>, X>;
export function lit<T extends SqlType, X extends InputOf<T>>(value: X, type: T): Result<KindOf<T>, X>;
export function lit(value: Exclude<InputValue, undefined>): Result<'unknown', null>;
export function lit(value: InputValue, type?: SqlType): Column {
  return new Column(literal(value, type && toDataType(type, 'lit')));
}

/**
 * The value of the first case whose condition is true.
 * @example when(c.age.lt(18), 'child').when(c.age.lt(67), 'adult').otherwise('senior')
 */
export function when<X extends Operand>(condition: Condition, value: X): Cases<KindIn<X>, NullIn<X>> {
  return new Cases([toExpression(condition), toExpression(value)]);
}

/**
 * The first value that is not null.
 * @example coalesce(c.nickname, c.first_name, 'unknown')
 */
export function coalesce<List extends Operand[]>(...values: List): Column<SqlType<CommonOf<List>, NullInAll<List>>> {
  return apply('coalesce', ...values);
}

/**
 * The first value, or the second where the first is null.
 * @example nvl(c.pages, 0)
 */
export function nvl<A extends Operand, B extends Operand>(
  value: A,
  fallback: B,
): Column<SqlType<CommonOf<[A, B]>, NullInAll<[A, B]>>> {
  return apply('coalesce', value, fallback);
}

/**
 * Null where the two are equal, else the first.
 * @example nullif(c.city, '')
 */
export function nullif<A extends Operand>(value: A, unwanted: Operand): Result<KindIn<A>, null> {
  return apply('when', apply('eq', value, unwanted), null, value);
}

/**
 * The first number, or the second where the first is NaN.
 * @example nanvl(c.ratio, 0)
 */
export function nanvl<A extends NumberOperand, B extends NumberOperand>(
  value: A,
  fallback: B,
): Result<KindIn<A | B> extends 'float' ? 'float' : 'double', A | B> {
  return apply('nanvl', value, fallback);
}

/**
 * The greatest of the values that are not null.
 * @example greatest(c.last_active, c.seen)
 */
export function greatest<List extends Operand[]>(...values: List): Column<SqlType<CommonOf<List>, NullInAll<List>>> {
  return apply('greatest', ...values);
}

/**
 * The least of the values that are not null.
 * @example least(c.price, 100)
 */
export function least<List extends Operand[]>(...values: List): Column<SqlType<CommonOf<List>, NullInAll<List>>> {
  return apply('least', ...values);
}

/**
 * Whether the value is null.
 * @example isnull(c.email)
 */
export function isnull(value: Operand): Result<'boolean', never> {
  return apply('isnull', value);
}

/**
 * Whether the value is not null.
 * @example isnotnull(c.email)
 */
export function isnotnull(value: Operand): Result<'boolean', never> {
  return apply('isnotnull', value);
}

/**
 * Whether the number is NaN; false for null.
 * @example isnan(c.ratio)
 */
export function isnan(value: NumberOperand): Result<'boolean', never> {
  return apply('isnan', value);
}

/**
 * The opposite of a condition; null for null.
 * @example not(c.country.isin('NO', 'SE'))
 */
export function not<A extends Condition>(condition: A): Result<'boolean', A> {
  return apply('not', condition);
}

/**
 * Fails the query on the first row that reaches it.
 * @example when(c.total.lt(0), raise_error(concat('negative total for ', c.id))).otherwise(c.total)
 */
export function raise_error(message: TextOperand): Result<'null', never> {
  return apply('raise_error', message);
}
