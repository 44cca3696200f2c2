import { QueryError } from '../errors/errors.ts';
import { aggregate as aggregateCall, call, cast, field, literal, struct } from './build.ts';
import { aggregate, allColumns, drop, explode, type Named, trustedProject, withColumns } from './builders.ts';
import { canStoreAs, commonType } from './coercion.ts';
import { columnOf, constantFor, fieldOf, unusedName } from './columns.ts';
import { typeToDdl } from './ddl.ts';
import { columnReference } from './expressions.ts';
import { groupRows } from './groups.ts';
import { areAlike } from './joins.ts';
import type { Relation } from './relations.ts';
import { checkFieldNames, type Schema } from './types.ts';

export interface ExplodeOptions {
  readonly outer?: boolean;
  readonly position?: string;
}

/** A row for each element of an array, or each entry of a map, in the column `as`. */
export function explodeColumn(input: Relation, column: string, as: string, options: ExplodeOptions): Relation {
  const source = columnOf(input, column);
  const entries = source.type.kind === 'map' ? unusedName('_entries', input) : undefined;
  const listed = entries ? withColumns(input, [[entries, call('map_entries', source)]]) : input;
  const exploded = explode(listed, entries ?? column, options.outer ?? false);
  const added = exploded.schema.slice(-2).flatMap((own, at): Named[] => {
    const name = at === 0 ? options.position : as;
    return name === undefined ? [] : [[name, columnReference(own)]];
  });
  checkFieldNames(added.map(([name]) => name));
  return trustedProject(exploded, [...new Map([...allColumns(input), ...added])]);
}

export interface Pivot {
  readonly column: string;
  readonly values: readonly unknown[];
}

/** Aggregates by the keys and the pivot column, then spreads each key's few rows, so a cell without rows is null. */
export function pivot(input: Relation, keys: readonly string[], by: Pivot, columns: readonly Named[]): Relation {
  const aliased = columns.map(([, expression], at): Named => [unusedName(`_cell${at + 1}`, input), expression]);
  const cells = groupRows(input, [...new Set([...keys, by.column])], aliased);
  const label = columnOf(cells, by.column);
  const spread = by.values.flatMap((given) => {
    const wanted = constantFor(given, { type: label.type, nullable: true }, `pivot on '${by.column}'`);
    const match = call('eq_null_safe', label, wanted);
    return aliased.map(([alias], at): Named => {
      const name = columns.length === 1 ? String(given) : `${given}_${columns[at]?.[0]}`;
      return [name, aggregateCall('max', call('when', match, columnOf(cells, alias)))];
    });
  });
  return aggregate(cells, keys, spread);
}

/** A row for each of `columns`, with its name in one column and its value in another. */
export function unpivot(input: Relation, columns: readonly string[], name: string, value: string): Relation {
  const [first, ...others] = columns.map((column) => fieldOf(input, column));
  if (!first) throw new QueryError('UNPIVOT_REQUIRES_VALUE_COLUMNS', 'unpivot needs at least one column.');
  let { type } = first;
  for (const other of others) {
    const wider = areAlike({ ...first, type }, other) ? commonType(type, other.type) : undefined;
    if (!wider) {
      throw new QueryError(
        'UNPIVOT_VALUE_DATA_TYPE_MISMATCH',
        `unpivot cannot put '${other.name}', which is ${typeToDdl(other.type)}, in a column of ${typeToDdl(type)}. Cast it first.`,
      );
    }
    type = wider;
  }
  const pairs = columns.map((column) =>
    struct([
      ['name', literal(column)],
      ['value', cast(columnOf(input, column), type)],
    ]),
  );
  const pair = unusedName('_pair', input);
  const rows = explodeColumn(drop(withColumns(input, [[pair, call('array', ...pairs)]]), columns), pair, pair, {});
  return trustedProject(rows, [
    ...allColumns(rows).filter(([kept]) => kept !== pair),
    [name, { ...field(columnOf(rows, pair), 'name'), nullable: false }],
    [value, field(columnOf(rows, pair), 'value')],
  ]);
}

/** The schema's columns, in its order and with its types. A null where the schema allows none fails the query. */
export function toColumns(input: Relation, schema: Schema): Relation {
  const columns = schema.map(({ name, type, nullable }): Named => {
    const column = columnOf(input, name);
    if (!canStoreAs(column.type, type)) {
      throw new QueryError(
        'INVALID_COLUMN_OR_FIELD_DATA_TYPE',
        `The column '${name}' is ${typeToDdl(column.type)}, which is no ${typeToDdl(type)}. Cast it first.`,
      );
    }
    const value = cast(column, type);
    if (nullable || !value.nullable) return [name, { ...value, nullable }];
    const failure = call('bad_data', literal(`The column '${name}' holds a null, but its type is NOT NULL.`));
    return [name, { ...call('when', call('isnull', column), failure, value), nullable }];
  });
  return trustedProject(input, columns);
}
