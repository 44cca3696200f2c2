// Neither engine keeps the order of rows on their way into a group, so aggregates that need it read a row number.
import { QueryError } from '../errors/errors.ts';
import { aggregate as aggregateCall, call, field, literal, struct } from './build.ts';
import { aggregate, isOrdered, type Named, numbered } from './builders.ts';
import { columnReference, descendants, type Expression, mapChildren } from './expressions.ts';
import type { Relation } from './relations.ts';

type InOrder = (value: Expression, place: Expression) => Expression;

const ifPresent = (value: Expression, result: Expression): Expression => call('when', call('isnotnull', value), result);

const listInOrder: InOrder = (value, place) => {
  const entry = struct(Object.entries({ place, value }));
  const entries = call('sort_array', aggregateCall('collect_list', ifPresent(value, entry)), literal(true));
  const name = '_entry';
  const body = field({ kind: 'variable', name, type: entry.type, nullable: false }, 'value');
  return call('transform', entries, { kind: 'lambda', variables: [name], body, type: body.type, nullable: false });
};

const IN_ORDER: Readonly<Record<string, InOrder>> = {
  first: (value, place) => aggregateCall('min_by', value, place),
  last: (value, place) => aggregateCall('max_by', value, place),
  first_not_null: (value, place) => aggregateCall('min_by', value, ifPresent(value, place)),
  last_not_null: (value, place) => aggregateCall('max_by', value, ifPresent(value, place)),
  collect_list: listInOrder,
};

function following(place: Expression, node: Expression): Expression {
  if (node.kind !== 'aggregate') return mapChildren(node, (child) => following(place, child));
  const [value] = node.args;
  return (value && IN_ORDER[node.name]?.(value, place)) ?? node;
}

/** As `aggregate`, where `first`, `last` and `collect_list` follow the input's order. The first two must have one. */
export function groupRows(input: Relation, keys: readonly string[], columns: readonly Named[]): Relation {
  const plain = aggregate(input, keys, columns);
  const dependent = columns
    .flatMap(([, expression]) => descendants(expression))
    .flatMap((node) => (node.kind === 'aggregate' && node.name in IN_ORDER ? [node.name] : []));
  if (dependent.length === 0) return plain;
  if (isOrdered(input)) {
    const { plan, place } = numbered(input, keys);
    return aggregate(
      plan,
      keys,
      columns.map(([name, expression]) => [name, following(columnReference(place), expression)]),
    );
  }
  const refused = dependent.find((name) => name !== 'collect_list')?.replace('_not_null', '');
  if (refused === undefined) return plain;
  throw new QueryError(
    undefined,
    `${refused}() depends on the order of the rows, and this frame has none. Put orderBy(…) before it, or use min_by, max_by or any_value.`,
  );
}
