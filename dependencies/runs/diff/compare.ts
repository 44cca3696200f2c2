import { UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import type { Runner } from '../../frame/runner.ts';
import { aggregate as aggregateCall, call, cast, literal } from '../../plan/build.ts';
import { aggregate, cache, filter, limit, type Named, project, sort } from '../../plan/builders.ts';
import { commonType } from '../../plan/coercion.ts';
import { columnOf, findField, namesOf } from '../../plan/columns.ts';
import { typeToDdl } from '../../plan/ddl.ts';
import type { Expression } from '../../plan/expressions.ts';
import { areAlike, joinOn } from '../../plan/joins.ts';
import type { Relation } from '../../plan/relations.ts';
import { containsType, type DataType, type Schema, STRING, sameType } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';

export interface CompareOptions {
  /** Without any, whole rows are compared. */
  readonly keys: readonly string[];
  readonly ignore: readonly string[];
  readonly samples: number;
}

export interface Comparison {
  /** The columns that were compared, the keys first. */
  readonly schema: Schema;
  readonly keyCount: number;
  /** The columns that are not on both sides with one type: each one's type on the left and on the right. */
  readonly mismatched: readonly {
    readonly column: string;
    readonly left: string | null;
    readonly right: string | null;
  }[];
  readonly rows: Readonly<Record<'same' | 'changed' | 'only_left' | 'only_right', number>>;
  /** For each column that has changes, in how many rows. */
  readonly changes: Readonly<Record<string, number>>;
  /** How many keys are on one side more than once. If any are, the other counts mean nothing. */
  readonly repeatedKeys: number;
  /** A row is absent on the side that lacks it, or has it less often. */
  readonly samples: readonly { readonly left: Tuple | undefined; readonly right: Tuple | undefined }[];
}

interface Shared {
  readonly name: string;
  readonly type: DataType;
}

const hasMap = (type: DataType): boolean => containsType(type, ({ kind }) => kind === 'map');
const any = (conditions: readonly Expression[]): Expression =>
  conditions.reduce((a, b) => call('or', a, b), literal(false));

/** Maps have no equality. A column's own entries are sorted; a map further in is compared as text. */
function comparable(column: Expression): Expression {
  const { type } = column;
  if (!hasMap(type)) return column;
  const isFlat = type.kind === 'map' && !hasMap(type.value.type);
  return isFlat ? call('sort_array', call('map_entries', column), literal(true)) : cast(column, STRING);
}

function matchColumns(left: Relation, right: Relation, { keys, ignore }: CompareOptions) {
  const known = [...new Set([...namesOf(left), ...namesOf(right)])];
  const unknown = [...keys, ...ignore].find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(unknownName('column', unknown, known));
  const shared: Shared[] = [];
  const mismatched: Comparison['mismatched'][number][] = [];
  for (const name of new Set([...keys, ...known.filter((each) => !ignore.includes(each))])) {
    const [a, b] = [findField(left, name), findField(right, name)];
    const type = a && b && areAlike(a, b) ? commonType(a.type, b.type) : undefined;
    const types = { left: a ? typeToDdl(a.type) : null, right: b ? typeToDdl(b.type) : null };
    if (type) shared.push({ name, type });
    else if (keys.includes(name)) {
      throw new UsageError(
        `The key '${name}' is ${types.left ?? 'absent'} on the left and ${types.right ?? 'absent'} on the right, ` +
          'so rows cannot be matched by it. To read two paths with one schema: submit diff DATASET PATH PATH',
      );
    }
    if (!(a && b && sameType(a.type, b.type))) mismatched.push({ column: name, ...types });
  }
  if (shared.length === 0) throw new UsageError('The two sides have no column in common to compare.');
  return { shared, mismatched };
}

/** One row for each key, with its count in `side` and the columns in `side0`, `side1` and so on. */
function grouped(input: Relation, side: string, shared: readonly Shared[], keyCount: number): Relation {
  const plain = project(
    input,
    shared.map(({ name, type }, at) => [`${side}${at}`, comparable(cast(columnOf(input, name), type))]),
  );
  const values = namesOf(plain).slice(keyCount);
  return aggregate(plain, namesOf(plain).slice(0, keyCount), [
    ...values.map((name): Named => [name, aggregateCall('first', columnOf(plain, name))]),
    [side, aggregateCall('count')],
  ]);
}

/** Compares two plans on the engine. Only the counts and the samples leave it. */
export async function compare(
  runner: Runner,
  left: Relation,
  right: Relation,
  options: CompareOptions,
): Promise<Comparison> {
  const { shared, mismatched } = matchColumns(left, right, options);
  const keyCount = new Set(options.keys).size || shared.length;
  const places = shared.map((_, at) => at);
  const [a, b] = [grouped(left, 'l', shared, keyCount), grouped(right, 'r', shared, keyCount)];
  const keysMatch = places
    .slice(0, keyCount)
    .map((at) => call('eq_null_safe', columnOf(a, `l${at}`, 'left'), columnOf(b, `r${at}`, 'right')))
    .reduce((x, y) => call('and', x, y));
  const pairs = cache(joinOn(a, b, keysMatch, 'full'));

  const column = (name: string): Expression => columnOf(pairs, name);
  const [l, r] = [call('coalesce', column('l'), literal(0n)), call('coalesce', column('r'), literal(0n))];
  const onBoth = call('least', l, r);
  const changes = places
    .slice(keyCount)
    .map((at) => call('not', call('eq_null_safe', column(`l${at}`), column(`r${at}`))))
    .map((differs) => call('and', call('gt', onBoth, literal(0n)), differs));
  const repeats = options.keys.length > 0 ? call('gt', call('greatest', l, r), literal(1n)) : literal(false);
  const totals = [
    ...[l, r, onBoth].map((count) => aggregateCall('sum', count)),
    ...[repeats, any(changes), ...changes].map((condition) => aggregateCall('count_if', condition)),
  ];
  const [counts = []] = await runner.collect(
    aggregate(
      pairs,
      [],
      totals.map((total, at) => [`n${at}`, total]),
    ),
  );
  const [onLeft = 0, onRight = 0, both = 0, repeatedKeys = 0, changed = 0, ...byColumn] = counts.map(Number);

  const notable = repeatedKeys > 0 ? repeats : any([call('not', call('eq', l, r)), ...changes]);
  const order = places.slice(0, keyCount).map((at) => ({
    expression: call('coalesce', column(`l${at}`), column(`r${at}`)),
    descending: false,
    nullsFirst: true,
  }));
  const found = await runner.collect(limit(sort(filter(pairs, notable), order), options.samples));
  const width = shared.length;
  return {
    schema: shared.map(({ name }, at) => ({ name, type: column(`l${at}`).type, nullable: true })),
    keyCount,
    mismatched,
    rows: { same: both - changed, changed, only_left: onLeft - both, only_right: onRight - both },
    changes: Object.fromEntries(
      shared.slice(keyCount).flatMap(({ name }, at) => (byColumn[at] ? [[name, byColumn[at]]] : [])),
    ),
    repeatedKeys,
    samples: found.map((row) => {
      const [leftCount, rightCount] = [Number(row[width]), Number(row.at(-1))];
      return {
        left: leftCount >= rightCount ? row.slice(0, width) : undefined,
        right: rightCount >= leftCount ? row.slice(width + 1, -1) : undefined,
      };
    }),
  };
}
