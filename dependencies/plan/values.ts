/**
 * A SQL value in JavaScript, without loss: `bigint` for bigint, `number` for the other integers and the floats, and
 * text for decimals (`'1.10'`), dates (`'2024-03-10'`) and timestamps (`'2024-03-10T00:00:00Z'`, with `.123` or
 * `.123456` when there is a fraction, and no `Z` without a zone).
 */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | readonly Value[]
  | ReadonlyMap<Value, Value>
  | { readonly [field: string]: Value };

/** One row's values in the order of its schema. */
export type Tuple = readonly Value[];

/** What is taken on the way in: a value, with a `Date` for a time and `undefined` for null too. */
export type InputValue =
  | undefined
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | Uint8Array
  | readonly InputValue[]
  | ReadonlyMap<InputValue, InputValue>
  | { readonly [field: string]: InputValue };
