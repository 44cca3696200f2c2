import { namesOf } from '../../plan/columns.ts';
import { isVolatile } from '../../plan/expressions.ts';
import {
  inputsOf,
  type JoinKind,
  type Relation,
  type RelationOf,
  type SetOperator,
  stepsOf,
} from '../../plan/relations.ts';
import { type Field, INT } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';
import { hasWindow, type Item, lookUp, Query, type Select } from './query.ts';
import type { RelationDialect } from './relation_dialect.ts';

const MOST_CONDITIONS = 50;

/** A parser nests the branches of a union, and allows only so much depth. */
const MOST_BRANCHES = 50;

/**
 * DuckDB's planning time doubles with each aggregate or window that reads another, and grows with the cube of a chain
 * of joins. A chain is cut when its steps weigh this much, which everyday plans do not reach.
 */
const HEAVIEST_CHAIN = 36;

function weightOf(node: Relation, select: Select, input: Select | undefined): number {
  const addsWindow = select.windowed && !(input?.windowed && input.from === select.from);
  if (addsWindow || ['aggregate', 'distinct', 'explode'].includes(node.kind)) return 3;
  return node.kind === 'join' || (node.kind === 'set' && node.operator !== 'union_all') ? 1 : 0;
}

const JOINS: Record<JoinKind, string> = {
  inner: 'JOIN',
  left: 'LEFT JOIN',
  right: 'RIGHT JOIN',
  full: 'FULL JOIN',
  semi: 'SEMI JOIN',
  anti: 'ANTI JOIN',
  cross: 'CROSS JOIN',
};

const SET_OPERATORS: Record<SetOperator, string> = {
  union_all: 'UNION ALL',
  except: 'EXCEPT',
  except_all: 'EXCEPT ALL',
  intersect: 'INTERSECT',
  intersect_all: 'INTERSECT ALL',
};

function rows(query: Query, node: RelationOf<'rows'>): string {
  const literal = ({ type }: Field, value: Value = null): string =>
    query.dialect.expression({ kind: 'literal', type, nullable: value === null, value }, String);
  const tuples = (node.rows.length > 0 ? node.rows : [[]]).map(
    (row) => `(${node.schema.map((field, at) => literal(field, row[at])).join(', ')})`,
  );
  const names = namesOf(node).map(query.dialect.identifier).join(', ');
  return `SELECT * FROM (VALUES ${tuples.join(', ')}) AS t(${names})${node.rows.length > 0 ? '' : ' WHERE false'}`;
}

function project(query: Query, node: RelationOf<'project'>, input: Select): Select {
  const passed = node.expressions.flatMap((expression) => (expression.kind === 'column' ? [expression.name] : []));
  const once = passed.filter((name) => lookUp(input.columns, name).use === 'once');
  const computed = node.expressions.filter((expression) => expression.kind !== 'column');
  const select = new Set(once).size < once.length ? query.store(input) : query.scope(input, computed);
  const names = namesOf(node);
  const columns = new Map(node.expressions.map((expression, at) => [`${names[at]}`, query.item(select, expression)]));
  return { ...select, columns, windowed: select.windowed || computed.some(hasWindow), table: undefined };
}

function filter(query: Query, { condition }: RelationOf<'filter'>, input: Select): Select {
  // A user's function must not see the rows that an earlier filter drops.
  const full = input.where.length >= (isVolatile(condition) ? 1 : MOST_CONDITIONS);
  const select = input.windowed || full ? query.store(input) : query.scope(input, [condition]);
  return { ...select, where: [...select.where, `(${query.item(select, condition).sql})`], table: undefined };
}

function join(query: Query, node: RelationOf<'join'>, left: Select, right: Select): string {
  const aliases = { left: query.fresh('l'), right: query.fresh('r') };
  const column = (name: string, side: 'left' | 'right' = 'left'): string =>
    `${aliases[side]}.${query.dialect.identifier(name)}`;
  const list = namesOf(node).map((name) => column(name, left.columns.has(name) ? 'left' : 'right'));
  const on = node.condition ? ` ON ${query.dialect.expression(node.condition, column)}` : '';
  const tables = `${query.table(left)} ${aliases.left} ${JOINS[node.how]} ${query.table(right)} ${aliases.right}`;
  return `SELECT ${list.join(', ')} FROM ${tables}${on}`;
}

function groupKeys(query: Query, select: Select, fields: readonly Field[]): [string, { sql: string }][] {
  return fields.map(({ name, type }) => [
    name,
    { sql: query.dialect.groupKey(lookUp(select.columns, name).sql, type) },
  ]);
}

function aggregate(query: Query, node: RelationOf<'aggregate'>, input: Select): string {
  const select = query.scope(query.withStored({ ...input, order: [] }, node.keys), node.aggregates);
  const names = namesOf(node).slice(node.keys.length);
  const list = query.list([
    ...groupKeys(query, select, node.schema.slice(0, node.keys.length)),
    ...node.aggregates.map((expression, at) => [`${names[at]}`, query.item(select, expression)] as const),
  ]);
  const keys = node.keys.map((name) => lookUp(select.columns, name).sql);
  return `${query.text(select, list)}${keys.length > 0 ? ` GROUP BY ${keys.join(', ')}` : ''}`;
}

function sort(query: Query, { keys }: RelationOf<'sort'>, input: Select): Select {
  const expressions = keys.map((key) => key.expression);
  const select = query.scope({ ...input, order: [] }, expressions);
  const order = keys.map(({ expression, ...direction }) => ({
    ...direction,
    type: expression.type,
    item: query.item(select, expression),
  }));
  if (order.every(({ item }) => item.use === 'stored')) return { ...select, order };
  return query.store({ ...select, order, table: undefined });
}

function number(query: Query, node: RelationOf<'number'>, input: Select): Select {
  const select = query.store(input);
  const keys = node.keys.map((name) => lookUp(select.columns, name).sql).join(', ');
  const sql = `CAST(row_number() OVER (${keys && `PARTITION BY ${keys}`}${query.orderBy(select.order)}) AS BIGINT)`;
  const columns = new Map(select.columns).set(`${node.schema.at(-1)?.name}`, { sql, use: 'once' });
  return { ...select, columns, windowed: true, table: undefined };
}

function distinct(query: Query, node: RelationOf<'distinct'>, input: Select): Select {
  const names = namesOf(node);
  if (node.keys.length === names.length) {
    return query.define(query.text(input, `DISTINCT ${query.list(groupKeys(query, input, node.schema))}`), names);
  }
  const select = query.withStored(input, node.keys);
  const keys = node.keys.map((name) => lookUp(select.columns, name).sql).join(', ');
  const rank = query.fresh('_rank');
  const sql = `row_number() OVER (PARTITION BY ${keys}${query.orderBy(select.order) || ` ORDER BY ${keys}`})`;
  const ranked = query.define(query.text(select, query.list([...select.columns, [rank, { sql }]])), [...names, rank]);
  const columns = new Map(names.map((name) => [name, lookUp(ranked.columns, name)]));
  return { ...ranked, columns, where: [`${lookUp(ranked.columns, rank).sql} = 1`], table: undefined };
}

function explode(query: Query, node: RelationOf<'explode'>, input: Select): Select {
  const select = query.store(input);
  const array = lookUp(select.columns, node.column).sql;
  const { position, value, lateral } = query.dialect.explode(array, node.outer, query.fresh('e'));
  const [positionName = '', valueName = ''] = namesOf(node).slice(-2);
  const item: Item = { sql: position, use: 'once' };
  return query.store({
    ...select,
    from: `${select.from}${lateral}`,
    columns: new Map(select.columns).set(positionName, item).set(valueName, { sql: value, use: 'once' }),
    order: select.order.length > 0 ? [...select.order, { item, type: INT, descending: false, nullsFirst: true }] : [],
    table: undefined,
  });
}

function repartition(query: Query, node: RelationOf<'repartition'>, input: Select): Select {
  const hint = query.dialect.distribution(node);
  const ordered = node.shuffle ? { ...input, order: [] } : input;
  if (hint === undefined) return ordered;
  const select = query.store(query.settle(ordered));
  return query.define(query.text(select, `${hint} ${query.list(select.columns)}`), namesOf(node));
}

/** A plan with no `input` or `cache` step as one SELECT, in a time linear in the plan's size. */
export function writeQuery(plan: Relation, dialect: RelationDialect): string {
  const nodes = stepsOf(plan);
  const query = new Query(dialect, new Set(nodes.flatMap(namesOf).map((name) => name.toLowerCase())));
  const readers = new Map<Relation, number>();
  for (const input of nodes.flatMap(inputsOf)) readers.set(input, (readers.get(input) ?? 0) + 1);
  const selects = new Map<Relation, Select>();
  const of = (node: Relation): Select => lookUp(selects, node);

  const weights = new Map<Relation, number>();
  const widths = new Map<Relation, number>();

  /** A union of many frames is one list, not a chain. */
  const branch = (set: RelationOf<'set'>, node: Relation): string => {
    if (set.operator !== 'union_all') return query.text(of(node));
    const width = widths.get(node) ?? MOST_BRANCHES;
    const flat = width < MOST_BRANCHES && readers.get(node) === 1;
    widths.set(set, (widths.get(set) ?? 0) + (flat ? width : 1));
    return flat ? query.take(query.table(of(node))) : query.text(query.settle(of(node)));
  };

  const step = (node: Relation): Select => {
    const define = (sql: string): Select => query.define(sql, namesOf(node));
    switch (node.kind) {
      case 'input':
      case 'cache':
        throw new Error(`A plan's ${node.kind} must be resolved before it is compiled`);
      case 'native':
        return define(node.sql);
      case 'wrap':
        return define(`${node.before}${query.table(query.settle(of(node.input)))}${node.after}`);
      case 'rows':
        return define(rows(query, node));
      case 'range':
        return define(`SELECT * FROM range(${node.start}, ${node.end}, ${node.step}) AS t(id)`);
      case 'project':
        return project(query, node, of(node.input));
      case 'filter':
        return filter(query, node, of(node.input));
      case 'join':
        return define(join(query, node, of(node.left), of(node.right)));
      case 'aggregate':
        return define(aggregate(query, node, of(node.input)));
      case 'sort':
        return sort(query, node, of(node.input));
      case 'limit':
        return query.store(of(node.input), `${query.orderBy(of(node.input).order)} LIMIT ${node.count}`);
      case 'number':
        return number(query, node, of(node.input));
      case 'distinct':
        return distinct(query, node, of(node.input));
      case 'set':
        return define(`${branch(node, node.left)} ${SET_OPERATORS[node.operator]} ${branch(node, node.right)}`);
      case 'explode':
        return explode(query, node, of(node.input));
      case 'repartition':
        return repartition(query, node, of(node.input));
    }
  };

  for (const node of nodes) {
    const select = step(node);
    const inputs = inputsOf(node);
    const weight =
      Math.max(0, ...inputs.map((input) => lookUp(weights, input))) + weightOf(node, select, inputs.map(of)[0]);
    const cut = dialect.barrier !== undefined && weight >= HEAVIEST_CHAIN;
    weights.set(node, cut ? 0 : weight);
    selects.set(node, cut ? query.cut(select) : (readers.get(node) ?? 0) > 1 ? query.store(select) : select);
  }
  return query.finish(of(plan));
}
