import { descendants, type Expression, isVolatile, type SortKey } from '../../plan/expressions.ts';
import type { DataType } from '../../plan/types.ts';
import type { RelationDialect } from './relation_dialect.ts';

export interface Item {
  readonly sql: string;
  /** `stored` is a column of the table being read. `once` must be stored before another expression may use it. */
  readonly use: 'stored' | 'inline' | 'once';
}

export type Order = readonly (Omit<SortKey, 'expression'> & { readonly item: Item; readonly type: DataType })[];

/** A SELECT that later steps can still add to. */
export interface Select {
  readonly from: string;
  readonly columns: ReadonlyMap<string, Item>;
  readonly where: readonly string[];
  /** SQL forgets the order of a subquery, so the keys travel along until a step needs them. */
  readonly order: Order;
  /** Whether it computes a window, whose rows a later WHERE would change. */
  readonly windowed: boolean;
  /** Set while it reads a named query and changes nothing. */
  readonly table: string | undefined;
}

/** Steps share a SELECT, since Spark analyses long chains slowly, but copying an expression has to stop somewhere. */
const LONGEST_INLINED = 300;

export function hasWindow(root: Expression): boolean {
  return descendants(root).some((node) => node.kind === 'window');
}

export function lookUp<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`The plan has no ${String(key)}`);
  return value;
}

/** One statement being written: a flat list of named queries, since deep nesting overflows both engines' parsers. */
export class Query {
  readonly dialect: RelationDialect;
  readonly #named = new Map<string, string>();
  readonly #barriers = new Set<string>();
  readonly #columnNames: ReadonlySet<string>;
  readonly #alias: string;
  #count = 0;

  /** `columnNames` are all those in the plan, in lower case. */
  constructor(dialect: RelationDialect, columnNames: ReadonlySet<string>) {
    this.dialect = dialect;
    this.#columnNames = columnNames;
    this.#alias = this.fresh('t');
  }

  /** A name of our own, which no column has. */
  fresh(name: string): string {
    return this.#columnNames.has(name) ? this.fresh(`${name}_`) : name;
  }

  /** Names a query, and starts a SELECT that reads it. */
  define(sql: string, names: Iterable<string>): Select {
    this.#count += 1;
    const table = `_step${this.#count}`;
    this.#named.set(table, sql);
    const columns = new Map<string, Item>();
    for (const name of names)
      columns.set(name, { sql: `${this.#alias}.${this.dialect.identifier(name)}`, use: 'stored' });
    return { from: `${table} ${this.#alias}`, columns, where: [], order: [], windowed: false, table };
  }

  /** Takes back a named query that nothing else reads. */
  take(table: string): string {
    const sql = lookUp(this.#named, table);
    this.#named.delete(table);
    return sql;
  }

  list(columns: Iterable<readonly [string, { readonly sql: string }]>): string {
    return Array.from(columns, ([name, { sql }]) => {
      const quoted = this.dialect.identifier(name);
      return sql === `${this.#alias}.${quoted}` ? sql : `${sql} AS ${quoted}`;
    }).join(', ');
  }

  text(select: Select, list = this.list(select.columns)): string {
    const where = select.where.length > 0 ? ` WHERE ${select.where.join(' AND ')}` : '';
    return `SELECT ${list} FROM ${select.from}${where}`;
  }

  orderBy(order: Order): string {
    const keys = order.map(
      (key) =>
        `${this.dialect.sortKey(key.item.sql, key.type)} ${key.descending ? 'DESC' : 'ASC'} NULLS ${key.nullsFirst ? 'FIRST' : 'LAST'}`,
    );
    return keys.length > 0 ? ` ORDER BY ${keys.join(', ')}` : '';
  }

  /** Ends a SELECT, with its sort keys as extra columns, and starts one that reads it. */
  store(select: Select, tail = ''): Select {
    if (select.table !== undefined && tail === '') return select;
    const columns = new Map(select.columns);
    const order = select.order.map((key, at) => {
      const name = [...columns].find(([, item]) => item === key.item)?.[0] ?? this.fresh(`_order${at + 1}`);
      columns.set(name, key.item);
      return { key, name };
    });
    const next = this.define(`${this.text({ ...select, columns })}${tail}`, columns.keys());
    return {
      ...next,
      columns: new Map(Array.from(select.columns.keys(), (name) => [name, lookUp(next.columns, name)])),
      order: order.map(({ key, name }) => ({ ...key, item: lookUp(next.columns, name) })),
      table: columns.size === select.columns.size ? next.table : undefined,
    };
  }

  /** Ends a SELECT with a query that the engine plans by itself. */
  cut(select: Select): Select {
    const stored = this.store(select);
    this.#barriers.add(select.table ?? `_step${this.#count}`);
    return stored;
  }

  /** The name of a table with exactly the SELECT's columns, in no order. */
  table(select: Select): string {
    return select.table ?? String(this.define(this.text(select), []).table);
  }

  /** Sorts the rows now, for a step that keeps them in the order in which they come. */
  settle(select: Select): Select {
    if (select.order.length === 0) return select;
    return this.define(`${this.text(select)}${this.orderBy(select.order)}`, select.columns.keys());
  }

  /** The SELECT, or one after it, in which these expressions can be written. */
  scope(select: Select, expressions: readonly Expression[]): Select {
    const blocked = expressions.some((root) =>
      descendants(root).some((node) => node.kind === 'column' && select.columns.get(node.name)?.use === 'once'),
    );
    return blocked ? this.store(select) : select;
  }

  /** The SELECT, or one after it, in which these columns are stored. A constant in GROUP BY would mean a position. */
  withStored(select: Select, names: readonly string[]): Select {
    return names.every((name) => lookUp(select.columns, name).use === 'stored') ? select : this.store(select);
  }

  item(select: Select, expression: Expression): Item {
    if (expression.kind === 'column') return lookUp(select.columns, expression.name);
    const sql = this.dialect.expression(expression, (name) => {
      const item = lookUp(select.columns, name);
      return item.use === 'stored' ? item.sql : `(${item.sql})`;
    });
    const once = sql.length > LONGEST_INLINED || isVolatile(expression) || hasWindow(expression);
    return { sql, use: once ? 'once' : 'inline' };
  }

  /** The whole statement, whose result is that of `root`. */
  finish(root: Select): string {
    const unchanged = root.order.length === 0 ? root.table : undefined;
    const last = unchanged === undefined ? `${this.text(root)}${this.orderBy(root.order)}` : this.take(unchanged);
    if (this.#named.size === 0) return last;
    const named = Array.from(
      this.#named,
      ([name, sql]) => `${name} AS ${this.#barriers.has(name) ? `${this.dialect.barrier} ` : ''}(${sql})`,
    );
    return `WITH ${named.join(',\n')}\n${last}`;
  }
}
