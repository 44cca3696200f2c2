import { QueryError } from '../errors/errors.ts';
import { call, cast, field, literal } from '../plan/build.ts';
import { parseType } from '../plan/ddl.ts';
import type { Expression, SortKey, WindowDefinition } from '../plan/expressions.ts';
import { ordered } from '../plan/functions/signature.ts';
import type { ScalarName } from '../plan/functions/signatures.ts';
import { columnTypeOf, type Kind, type KindOf, type Shape, type SqlType, type StructOf } from '../plan/sql_types.ts';
import { type DataType, decimalType } from '../plan/types.ts';
import type { InputValue } from '../plan/values.ts';
import { overWindow } from '../plan/windows.ts';
import type {
  ArrayColumn,
  ColumnOf,
  Common,
  Comparable,
  Condition,
  IntegerKind,
  IntegerOperand,
  ItemIn,
  KindIn,
  MapColumn,
  NullIn,
  NumberKind,
  NumberOperand,
  Operand,
  Quotient,
  TextOperand,
  Typed,
} from './operand_types.ts';

export type { Condition, Operand, TypeOf } from './operand_types.ts';

const BRAND = Symbol.for('job-submitter.column');

/** A column with the name that it has in a result. */
export interface NamedColumn<Name extends string, T extends SqlType = SqlType> extends Column<T> {
  readonly name: Name;
}

/** A frame's columns, as its callbacks get them. */
export type Columns<S extends Shape> = { readonly [Name in keyof S & string]: NamedColumn<Name, S[Name]> };

/** A column of kind `K` that can be null only where one of the operands `X` can. */
export type Result<K extends Kind, X> = Column<SqlType<K, NullIn<X>>>;

type Text = ColumnOf<'string'>;
type Numeric = ColumnOf<NumberKind>;
type Arithmetic<A, B> = Result<Common<KindIn<A>, KindIn<B>>, A | B>;
type FieldsIn<X> = KindIn<X> extends StructOf<infer F> ? F : { readonly [name: string]: SqlType<'unknown'> };
type CastResult<A, K extends Kind> = Result<
  K,
  K extends 'decimal' ? ('double' extends KindIn<A> ? null : 'float' extends KindIn<A> ? null : A) : A
>;

/** A column and a direction, for `orderBy`. */
export class SortOrder {
  readonly key: SortKey;

  constructor(expression: Expression, descending: boolean, nullsFirst = !descending) {
    this.key = Object.freeze({ expression: ordered('A sort', expression), descending, nullsFirst });
  }
}

/**
 * An expression over a frame's rows, with its SQL type. It computes nothing until the frame runs.
 *
 * @example
 * people.filter((c) => c.age.gte(18).and(c.email.isNotNull()));
 */
export class Column<T extends SqlType = SqlType> implements Typed<T> {
  declare readonly '~type': T;
  readonly expression: Expression;
  /** Set for a frame's own column, a struct's field, and after `alias`. */
  readonly name: string | undefined;

  constructor(expression: Expression, name?: string) {
    this.expression = expression;
    this.name = name;
  }

  get [BRAND](): true {
    return true;
  }

  /** JavaScript's own operators would quietly make nonsense of a column. */
  [Symbol.toPrimitive](): never {
    const advice = 'Use its methods, such as c.a.plus(1) and c.a.gt(1), and concat(…) for text.';
    throw new QueryError(undefined, `A column has no value in JavaScript, so +, > and templates fail. ${advice}`);
  }

  /** Names the column: `sum(c.pages).alias('total')`. */
  alias<Name extends string>(name: Name): NamedColumn<Name, T> {
    return new Column<T>(this.expression, name) as NamedColumn<Name, T>;
  }

  /** Equal, and null if either side is: `c.country.eq('NO')`. */
  eq<A extends Typed, B extends Comparable<KindIn<A>>>(this: A, other: B): Result<'boolean', A | B> {
    return compare('eq', this, other);
  }

  /** Not equal, and null if either side is: `c.status.ne('void')`. */
  ne<A extends Typed, B extends Comparable<KindIn<A>>>(this: A, other: B): Result<'boolean', A | B> {
    return compare('ne', this, other);
  }

  /** Less than: `c.age.lt(18)`. */
  lt<A extends Typed, B extends Comparable<KindIn<A>>>(this: A, other: B): Result<'boolean', A | B> {
    return compare('lt', this, other);
  }

  /** At most: `c.age.lte(17)`. */
  lte<A extends Typed, B extends Comparable<KindIn<A>>>(this: A, other: B): Result<'boolean', A | B> {
    return compare('le', this, other);
  }

  /** Greater than: `c.day.gt('2024-03-10')`. */
  gt<A extends Typed, B extends Comparable<KindIn<A>>>(this: A, other: B): Result<'boolean', A | B> {
    return compare('gt', this, other);
  }

  /** At least: `c.age.gte(18)`. */
  gte<A extends Typed, B extends Comparable<KindIn<A>>>(this: A, other: B): Result<'boolean', A | B> {
    return compare('ge', this, other);
  }

  /** Equal, where null equals null: `c.before.eqNullSafe(c.after)`. */
  eqNullSafe<A extends Typed>(this: A, other: Comparable<KindIn<A>>): Result<'boolean', never> {
    return compare('eq_null_safe', this, other);
  }

  /** From `low` to `high`, both included: `c.age.between(18, 65)`. */
  between<A extends Typed, L extends Comparable<KindIn<A>>, H extends Comparable<KindIn<A>>>(
    this: A,
    low: L,
    high: H,
  ): Result<'boolean', A | L | H> {
    return apply('and', compare('ge', this, low), compare('le', this, high));
  }

  /** Equal to one of the values, given one by one or as a list: `c.country.isin('NO', 'SE')`. */
  isin<A extends Typed, B extends readonly (Comparable<KindIn<A>> | readonly Comparable<KindIn<A>>[])[]>(
    this: A,
    ...values: B
  ): Result<'boolean', A | B[number] | Extract<B[number], readonly unknown[]>[number]> {
    const flat: readonly unknown[] = values.flat();
    const left = toExpression(this);
    return new Column(call('in', left, ...flat.map((value) => comparand(left, value))));
  }

  /** Both are true: `c.active.and(c.age.gte(18))`. */
  and<A extends ColumnOf<'boolean'>, B extends Condition>(this: A, other: B): Result<'boolean', A | B> {
    return apply('and', this, other);
  }

  /** One is true: `c.admin.or(c.owner)`. */
  or<A extends ColumnOf<'boolean'>, B extends Condition>(this: A, other: B): Result<'boolean', A | B> {
    return apply('or', this, other);
  }

  /** The opposite, and null for null: `c.country.isin('NO', 'SE').not()`. */
  not<A extends ColumnOf<'boolean'>>(this: A): Result<'boolean', A> {
    return apply('not', this);
  }

  /** `c.email.isNull()` */
  isNull(): Result<'boolean', never> {
    return apply('isnull', this);
  }

  /** `c.email.isNotNull()` */
  isNotNull(): Result<'boolean', never> {
    return apply('isnotnull', this);
  }

  /** Whether a float is NaN, and false for null: `c.ratio.isNaN()`. */
  isNaN(this: Numeric): Result<'boolean', never> {
    return apply('isnan', this);
  }

  /** The sum, which fails on overflow: `c.net.plus(c.tax)`. */
  plus<A extends Numeric, B extends NumberOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('add', this, other);
  }

  /** The difference: `c.gross.minus(c.tax)`. */
  minus<A extends Numeric, B extends NumberOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('subtract', this, other);
  }

  /** The product: `c.price.times(c.quantity)`. */
  times<A extends Numeric, B extends NumberOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('multiply', this, other);
  }

  /** The quotient, a double unless it is of decimals. Dividing by zero fails: `c.total.div(c.count)`. */
  div<A extends Numeric, B extends NumberOperand>(
    this: A,
    other: B,
  ): Result<Quotient<Common<KindIn<A>, KindIn<B>>>, A | B> {
    return apply('divide', this, other);
  }

  /** The remainder, with the sign of this column: `c.id.mod(10)`. */
  mod<A extends Numeric, B extends NumberOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('mod', this, other);
  }

  /** `c.agent.contains('bot')` */
  contains<A extends Text, B extends TextOperand>(this: A, part: B): Result<'boolean', A | B> {
    return apply('contains', this, part);
  }

  /** `c.url.startswith('https:')` */
  startswith<A extends Text, B extends TextOperand>(this: A, part: B): Result<'boolean', A | B> {
    return apply('startswith', this, part);
  }

  /** `c.email.endswith('.org')` */
  endswith<A extends Text, B extends TextOperand>(this: A, part: B): Result<'boolean', A | B> {
    return apply('endswith', this, part);
  }

  /** `%` is any text and `_` one character: `c.email.like('%@example.%')`. */
  like<A extends Text>(this: A, pattern: string): Result<'boolean', A> {
    return apply('like', this, pattern);
  }

  /** Like `like`, ignoring case: `c.name.ilike('mc%')`. */
  ilike<A extends Text>(this: A, pattern: string): Result<'boolean', A> {
    return apply('ilike', this, pattern);
  }

  /** A regular expression in Java's syntax, anywhere in the text: `c.zip.rlike('^[0-9]{5}$')`. */
  rlike<A extends Text>(this: A, pattern: string): Result<'boolean', A> {
    return apply('rlike', this, pattern);
  }

  /** So many characters from a position, which counts from 1: `c.zip.substr(1, 2)`. */
  substr<A extends Text, B extends IntegerOperand, C extends IntegerOperand>(
    this: A,
    position: B,
    size: C,
  ): Result<'string', A | B | C> {
    return apply('substring', this, position, size);
  }

  /** `c.flags.bitwiseAND(4)` */
  bitwiseAND<A extends ColumnOf<IntegerKind>, B extends IntegerOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('bitwise_and', this, other);
  }

  /** `c.flags.bitwiseOR(4)` */
  bitwiseOR<A extends ColumnOf<IntegerKind>, B extends IntegerOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('bitwise_or', this, other);
  }

  /** `c.flags.bitwiseXOR(4)` */
  bitwiseXOR<A extends ColumnOf<IntegerKind>, B extends IntegerOperand>(this: A, other: B): Arithmetic<A, B> {
    return apply('bitwise_xor', this, other);
  }

  /** The values in another type. One that does not convert fails the query: `c.pages.cast(t.bigint)`. */
  cast<A extends Typed, To extends SqlType = SqlType<'unknown'>>(
    this: A,
    type: To | string,
  ): CastResult<A, KindOf<To>> {
    return new Column(cast(toExpression(this), toDataType(type, 'cast')));
  }

  /** The values in another type, and null for one that does not convert: `c.age_text.try_cast(t.int)`. */
  try_cast<To extends SqlType = SqlType<'unknown'>>(type: To | string): Result<KindOf<To>, null> {
    return new Column(cast(this.expression, toDataType(type, 'try_cast'), 'null'));
  }

  /** A field of a struct, under its own name: `c.object.getField('location').getField('address')`. */
  getField<A extends ColumnOf<StructOf>, Name extends keyof FieldsIn<A> & string>(
    this: A,
    name: Name,
  ): NamedColumn<Name, SqlType<KindIn<Typed<FieldsIn<A>[Name]>>, NullIn<A | Typed<FieldsIn<A>[Name]>>>> {
    return new Column<never>(field(toExpression(this), name)).alias(name);
  }

  /** A map's value, or an array's element by its position from 0, which must exist: `c.labels.getItem('team')`. */
  getItem<A extends ArrayColumn | MapColumn>(this: A, key: Operand): Result<ItemIn<A>, null> {
    return apply('get_item', this, key);
  }

  /** Computes an aggregate or a ranking for each row: `sum(c.pages).over(Window.partitionBy(c.email))`. */
  over(window: { readonly definition: WindowDefinition }): Column<T> {
    if (!window?.definition)
      throw new QueryError(undefined, 'over() needs a window, such as Window.partitionBy(c.id).');
    return new Column(overWindow(this.expression, window.definition));
  }

  /** Ascending, nulls first: `orderBy((c) => c.age.asc())`. */
  asc(): SortOrder {
    return new SortOrder(this.expression, false);
  }

  /** Descending, nulls last: `orderBy((c) => c.age.desc())`. */
  desc(): SortOrder {
    return new SortOrder(this.expression, true);
  }

  /** `orderBy((c) => c.age.asc_nulls_first())` */
  asc_nulls_first(): SortOrder {
    return this.asc();
  }

  /** `orderBy((c) => c.age.asc_nulls_last())` */
  asc_nulls_last(): SortOrder {
    return new SortOrder(this.expression, false, false);
  }

  /** `orderBy((c) => c.age.desc_nulls_first())` */
  desc_nulls_first(): SortOrder {
    return new SortOrder(this.expression, true, true);
  }

  /** `orderBy((c) => c.age.desc_nulls_last())` */
  desc_nulls_last(): SortOrder {
    return this.desc();
  }
}

/** Unlike `instanceof`, this also knows columns from a second copy of the package. */
export function isColumn(value: unknown): value is Column {
  return typeof value === 'object' && value !== null && BRAND in value;
}

/** The expression of a column, or a constant for a plain value. */
export function toExpression(operand: Operand): Expression {
  return isColumn(operand) ? operand.expression : literal(operand as InputValue);
}

export function toSortKey(order: Typed | SortOrder): SortKey {
  if (isColumn(order)) return order.asc().key;
  if (typeof order === 'object' && order !== null && 'key' in order) return order.key;
  throw new QueryError(undefined, 'A sort key is a column, such as c.age or c.age.desc().');
}

export function toDataType(type: SqlType | string, what: string): DataType {
  return typeof type === 'string' ? parseType(type) : columnTypeOf(type, what).type;
}

/** Calls a scalar function. The caller's signature vouches for the result's type. */
export function apply<T extends SqlType>(name: ScalarName, ...operands: Operand[]): Column<T> {
  return new Column(call(name, ...operands.map(toExpression)));
}

/** A decimal reaches JavaScript as text, so text that is compared with one is read as a decimal, not as a double. */
function comparand(left: Expression, other: unknown): Expression {
  const digits = left.type.kind === 'decimal' && typeof other === 'string' && /^-?(\d+)(?:\.(\d+))?$/.exec(other);
  if (!digits) return toExpression(other as Operand);
  const [, whole = '', fraction = ''] = digits;
  return literal(other, decimalType(Math.max(whole.replace(/^0+/, '').length + fraction.length, 1), fraction.length));
}

function compare<T extends SqlType>(name: ScalarName, column: Typed, other: unknown): Column<T> {
  const left = toExpression(column);
  return new Column(call(name, left, comparand(left, other)));
}
