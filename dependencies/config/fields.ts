/** What each named format gives the job. */
interface NamedFormats {
  '*': unknown;
  string: string;
  String: string;
  number: number;
  Number: number;
  boolean: boolean;
  Boolean: boolean;
  int: number;
  integer: number;
  nat: number;
  positive_int: number;
  port: number;
  /** Milliseconds, from `90s` or `1h30m`. */
  duration: number;
  /** Bytes, from `512MB` or `2GiB`. */
  bytes: number;
  /** `2024-03-10` */
  date: string;
  /** An absolute path, or a URL as it was written. */
  path: string;
  url: string;
  scalar: string | number | boolean;
  list: readonly unknown[];
  Array: readonly unknown[];
  map: Readonly<Record<string, unknown>>;
  Object: Readonly<Record<string, unknown>>;
}

export type FormatName = keyof NamedFormats;

/** A name, a constructor such as `String`, the allowed values, or a function that throws for a bad value. */
export type Format = FormatName | readonly (string | number | boolean)[] | ((value: never) => unknown);

/** One setting, in convict's syntax. */
export interface Field {
  readonly doc?: string;
  readonly format?: Format;
  /** Without one, the value is required. `undefined` lets the key be absent. */
  readonly default?: unknown;
  readonly required?: boolean;
  readonly nullable?: boolean;
  /** Masks the value wherever it is shown. In a map, a pattern masks the values whose keys match. */
  readonly sensitive?: boolean | RegExp;
  /** A variable that sets the value. */
  readonly env?: string;
  /** The type of a list's items. */
  readonly items?: Format | Field | ConfigSchema;
  /** The type of a map's values. */
  readonly values?: Format | Field | ConfigSchema;
}

/** Fields, and groups of fields. A bare value is a field with that default. */
export interface ConfigSchema {
  readonly [key: string]: Field | ConfigSchema | string | number | boolean | readonly unknown[];
}

type Widened<V> = V extends string
  ? string
  : V extends number
    ? number
    : V extends boolean
      ? boolean
      : V extends readonly (infer Item)[]
        ? readonly ([Item] extends [never] ? unknown : Widened<Item>)[]
        : V extends object
          ? Readonly<Record<string, unknown>>
          : unknown;

type OfFormat<F, Default> = F extends FormatName
  ? NamedFormats[F]
  : F extends readonly (infer Choice)[]
    ? Choice
    : F extends StringConstructor
      ? string
      : F extends NumberConstructor
        ? number
        : F extends BooleanConstructor
          ? boolean
          : F extends ArrayConstructor
            ? readonly unknown[]
            : F extends ObjectConstructor
              ? Readonly<Record<string, unknown>>
              : F extends ((value: unknown) => asserts value is infer Checked)
                ? Checked
                : Widened<Default>;

type OfPart<P> = P extends Format ? OfFormat<P, unknown> : OfEntry<P>;

type DefaultOf<F> = F extends { readonly default: infer Default } ? Default : unknown;

type OfField<F> =
  | (F extends { readonly items: infer Items }
      ? readonly OfPart<Items>[]
      : F extends { readonly values: infer Values }
        ? Readonly<Record<string, OfPart<Values>>>
        : F extends { readonly format: infer Given }
          ? OfFormat<Given, DefaultOf<F>>
          : Widened<DefaultOf<F>>)
  | (F extends { readonly nullable: true } ? null : never)
  | (F extends { readonly default: undefined } ? (F extends { readonly required: true } ? never : undefined) : never);

type OfEntry<E> = E extends string | number | boolean | readonly unknown[]
  ? Widened<E>
  : E extends { readonly default: unknown } | { readonly format: Format } | { readonly required: true }
    ? OfField<E>
    : ValuesOf<E>;

/** The values that a schema describes. */
export type ValuesOf<S> = { readonly [K in keyof S]: OfEntry<S[K]> };
