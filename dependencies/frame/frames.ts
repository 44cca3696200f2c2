// The run-time frame. data_frame.ts gives its methods their types and their docs.
import { QueryError } from '../errors/errors.ts';
import { aggregate as aggregateCall } from '../plan/build.ts';
import * as build from '../plan/builders.ts';
import { fieldOf, namesOf, unusedName } from '../plan/columns.ts';
import { groupRows } from '../plan/groups.ts';
import { crossJoin, joinKind, joinOn, joinUsing } from '../plan/joins.ts';
import { type DropNullsOptions, dropNulls, fillNulls } from '../plan/nulls.ts';
import type { Relation, SetOperator } from '../plan/relations.ts';
import { type ExplodeOptions, explodeColumn, pivot, toColumns, unpivot } from '../plan/reshape.ts';
import { combine, padded } from '../plan/sets.ts';
import { type Shape, type SqlType, toSchema, type UnknownShape } from '../plan/sql_types.ts';
import { isRecord } from '../plan/to_value.ts';
import type { Schema } from '../plan/types.ts';
import {
  checkOptions,
  columnsOf,
  computedFrom,
  expressionFrom,
  namedColumn,
  namesFrom,
  selectionFrom,
  sortKeysFrom,
} from './arguments.ts';
import { type Column, isColumn } from './column.ts';
import type { DataFrame } from './data_frame.ts';
import { FrameActions } from './frame_actions.ts';
import { PLAN, planOf } from './plan_of.ts';
import type { Runner } from './runner.ts';
import type { JoinName } from './shapes.ts';

interface Aggregator {
  agg(aggregates: unknown): Frame;
  count(): Frame;
}

class Frame extends FrameActions implements Record<Exclude<keyof DataFrame, '~shape'>, unknown> {
  #next(plan: Relation): Frame {
    return new Frame(plan, this.runner);
  }

  get schema(): Schema {
    return this[PLAN].schema;
  }

  get columns(): string[] {
    return namesOf(this[PLAN]);
  }

  col(name: string): Column<SqlType> {
    return namedColumn(this[PLAN], name);
  }

  select(...columns: unknown[]): Frame {
    return this.#next(build.project(this[PLAN], selectionFrom(columns, 'select', this[PLAN])));
  }

  withColumn(name: string, value: unknown): Frame {
    const expression = expressionFrom(value, 'withColumn', columnsOf(this[PLAN]));
    return this.#next(build.withColumns(this[PLAN], [[name, expression]]));
  }

  withColumns(columns: unknown): Frame {
    return this.#next(build.withColumns(this[PLAN], computedFrom(columns, 'withColumns', this[PLAN])));
  }

  withColumnRenamed(existing: string, name: string): Frame {
    return this.#next(build.rename(this[PLAN], new Map([[existing, name]])));
  }

  withColumnsRenamed(names: Readonly<Record<string, string>>): Frame {
    return this.#next(build.rename(this[PLAN], new Map(Object.entries(names))));
  }

  drop(...names: string[]): Frame {
    return this.#next(build.drop(this[PLAN], names));
  }

  to(shape: Shape): Frame {
    return this.#next(toColumns(this[PLAN], toSchema(shape)));
  }

  untyped(): Frame {
    return this;
  }

  filter(condition: unknown): Frame {
    return this.#next(build.filter(this[PLAN], expressionFrom(condition, 'filter', columnsOf(this[PLAN]))));
  }

  where(condition: unknown): Frame {
    return this.filter(condition);
  }

  distinct(): Frame {
    return this.#next(build.distinct(this[PLAN]));
  }

  dropDuplicates(subset: readonly string[] = this.columns): Frame {
    return this.#next(build.distinct(this[PLAN], namesFrom(subset)));
  }

  fillna(values: unknown): Frame {
    if (!isRecord(values)) throw new QueryError(undefined, 'fillna takes a value for each column: fillna({ age: 0 }).');
    return this.#next(fillNulls(this[PLAN], values));
  }

  dropna(options: DropNullsOptions = {}): Frame {
    const { subset = this.columns } = checkOptions(options, 'dropna', ['subset', 'how', 'thresh']);
    return this.#next(dropNulls(this[PLAN], { ...options, subset: namesFrom(subset) }));
  }

  join(other: unknown, on: unknown, how: JoinName = 'inner'): Frame {
    const [left, right, kind] = [this[PLAN], planOf(other, "A join's other side"), joinKind(how)];
    if (typeof on !== 'function' && !isColumn(on)) {
      return this.#next(joinUsing(left, right, namesFrom((on ?? []) as string[]), kind));
    }
    const condition = expressionFrom(on, 'join', columnsOf(left, 'left'), columnsOf(right, 'right'));
    return this.#next(joinOn(left, right, condition, kind));
  }

  crossJoin(other: unknown): Frame {
    return this.#next(crossJoin(this[PLAN], planOf(other, "A join's other side")));
  }

  groupBy(...given: unknown[]): Aggregator & { pivot(column: string, values: readonly unknown[]): Aggregator } {
    const plan = this[PLAN];
    const keys = selectionFrom(given, 'groupBy', plan);
    // A computed key may have the name of a column that the aggregates still read, so it gets that name last.
    const isComputed = ([name, key]: build.Named): boolean => key.kind !== 'column' || key.name !== name;
    const stored = keys.map(
      (key, at): build.Named => (isComputed(key) ? [unusedName(`_group${at + 1}`, plan), key[1]] : key),
    );
    const aliases = new Map(stored.map(([alias], at) => [alias, keys[at]?.[0] ?? alias]));
    const computed = keys.some(isComputed);
    const input = computed ? build.withColumns(plan, stored) : plan;
    const names = stored.map(([name]) => name);
    build.keyFields(input, names, 'groupBy');

    const aggregator = (group: (columns: build.Named[]) => Relation): Aggregator => {
      const finish = (columns: build.Named[]): Frame =>
        this.#next(computed ? build.rename(group(columns), aliases) : group(columns));
      return {
        agg: (aggregates) => finish(computedFrom(aggregates, 'agg', plan)),
        count: () => finish([['count', aggregateCall('count')]]),
      };
    };
    return {
      ...aggregator((columns) => groupRows(input, names, columns)),
      pivot(column, values) {
        fieldOf(plan, column);
        if (!Array.isArray(values) || values.length === 0) {
          throw new QueryError(undefined, `pivot needs the values that become columns: pivot('${column}', [ … ]).`);
        }
        return aggregator((columns) => pivot(input, names, { column, values }, columns));
      },
    };
  }

  agg(aggregates: unknown): Frame {
    return this.groupBy().agg(aggregates);
  }

  orderBy(...keys: unknown[]): Frame {
    return this.#next(build.sort(this[PLAN], sortKeysFrom(keys, this[PLAN])));
  }

  sort(...keys: unknown[]): Frame {
    return this.orderBy(...keys);
  }

  limit(count: number): Frame {
    return this.#next(build.limit(this[PLAN], count));
  }

  unionByName(other: unknown, options: { readonly allowMissingColumns?: boolean } = {}): Frame {
    const { allowMissingColumns } = checkOptions(options, 'unionByName', ['allowMissingColumns']);
    if (!allowMissingColumns) return this.#combine('union_all', other);
    const [left, right] = [this[PLAN], planOf(other, 'The other frame')];
    return this.#next(combine('union_all', padded(left, right), padded(right, left)));
  }

  #combine(operator: SetOperator, other: unknown): Frame {
    return this.#next(combine(operator, this[PLAN], planOf(other, 'The other frame')));
  }

  except(other: unknown): Frame {
    return this.#combine('except', other);
  }

  exceptAll(other: unknown): Frame {
    return this.#combine('except_all', other);
  }

  intersect(other: unknown): Frame {
    return this.#combine('intersect', other);
  }

  intersectAll(other: unknown): Frame {
    return this.#combine('intersect_all', other);
  }

  explode(column: string, as = column, options: ExplodeOptions = {}): Frame {
    return this.#next(explodeColumn(this[PLAN], column, as, checkOptions(options, 'explode', ['outer', 'position'])));
  }

  unpivot(columns: readonly string[], name: string, value: string): Frame {
    return this.#next(unpivot(this[PLAN], namesFrom(columns), name, value));
  }

  cache(): Frame {
    return this.#next(build.cache(this[PLAN]));
  }

  repartition(countOrKey: number | string, ...keys: string[]): Frame {
    if (typeof countOrKey === 'string')
      return this.#next(build.repartition(this[PLAN], undefined, [countOrKey, ...keys]));
    return this.#next(build.repartition(this[PLAN], countOrKey, keys));
  }

  coalesce(count: number): Frame {
    return this.#next(build.coalescePartitions(this[PLAN], count));
  }

  transform(step: (frame: Frame, ...args: unknown[]) => unknown, ...args: unknown[]): unknown {
    return step(this, ...args);
  }
}

/** A frame over a plan, with the shape that the caller vouches for. */
export function frameOf<S extends Shape = UnknownShape>(plan: Relation, runner: Runner): DataFrame<S> {
  return new Frame(plan, runner) as unknown as DataFrame<S>;
}
