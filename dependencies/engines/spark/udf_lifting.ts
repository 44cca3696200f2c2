// Spark pipes whole rows through a program, so each call of a UDF leaves its expression for a step of its own.
import { call, cast, field, literal, struct } from '../../plan/build.ts';
import { allColumns, isOrdered, type Named, selectColumns, sort, trustedProject } from '../../plan/builders.ts';
import { namesOf } from '../../plan/columns.ts';
import {
  columnReference,
  descendants,
  type Expression,
  type ExpressionOf,
  isVolatile,
  mapChildren,
  type Udf,
} from '../../plan/expressions.ts';
import { expressionsOf, type Relation, type RelationOf, rewrite, stepsOf } from '../../plan/relations.ts';
import { BIGINT, type Field, relaxed, STRING } from '../../plan/types.ts';
import { hasUdf, mapExpressions } from '../udf/find.ts';
import { tupleType } from './udf_wire.ts';

/** A column that holds a call's arguments as a struct, or null to skip it. It comes back as the result and an error. */
export interface Call {
  readonly udf: Udf;
  readonly answer: Field;
}

/** Pipes the input, whose last columns are the calls', and adds each row's `place` in its order if that is given. */
export type Pipe = (input: Relation, calls: readonly Call[], place: Field | undefined) => Relation;

type Guards = readonly Expression[];
type Side = 'left' | 'right' | undefined;

/** For each operand, the conditions under which Spark computes it. */
function guardsOfOperands({ name, args }: ExpressionOf<'call'>): Guards[] {
  const isNot = (condition: Expression, value: boolean): Expression =>
    call('not', call('eq_null_safe', condition, literal(value)));
  return args.map((_, at) => {
    const before = args.slice(0, at);
    if (name === 'coalesce') return before.map((value) => call('isnull', value));
    if (name === 'and' || name === 'or') return before.map((condition) => isNot(condition, name === 'or'));
    if (name !== 'when') return [];
    return before.flatMap((part, place) => (place % 2 === 1 ? [] : [place === at - 1 ? part : isNot(part, true)]));
  });
}

/** Whether computing a condition once more, in an earlier step, gives the same. */
function isRepeatable(guard: Expression): boolean {
  return !isVolatile(guard) && descendants(guard).every((node) => node.kind !== 'window' && node.kind !== 'variable');
}

/** Replaces each call that waits for no other. `replace` learns for which rows the call is needed. */
function mapReadyCalls(
  node: Expression,
  guards: Guards,
  replace: (ready: ExpressionOf<'udf'>, guards: Guards) => Expression,
): Expression {
  if (!hasUdf(node) || guards.some(hasUdf)) return node;
  if (node.kind === 'udf' && !node.args.some(hasUdf)) return replace(node, guards.filter(isRepeatable));
  const own = node.kind === 'call' ? guardsOfOperands(node) : [];
  const inherited = node.kind === 'aggregate' || node.kind === 'window' ? [] : guards;
  let at = 0;
  return mapChildren(node, (child) => mapReadyCalls(child, [...inherited, ...(own[at++] ?? [])], replace));
}

function withSide(node: Expression, side: Side): Expression {
  return node.kind === 'column' ? columnReference(node, side) : mapChildren(node, (child) => withSide(child, side));
}

class Lifter {
  readonly #pipe: Pipe;
  readonly #taken: Set<string>;

  constructor(plan: Relation, pipe: Pipe) {
    this.#pipe = pipe;
    this.#taken = new Set(stepsOf(plan).flatMap((step) => namesOf(step).map((name) => name.toLowerCase())));
  }

  #newName(): string {
    let name = `_udf${this.#taken.size}`;
    while (this.#taken.has(name)) name += '_';
    this.#taken.add(name);
    return name;
  }

  /** One pass through a process, for all the calls that are ready. Only the `kept` and the used columns take part. */
  #liftOnce(input: Relation, roots: readonly Expression[], kept: readonly string[]): [Relation, Expression[]] {
    const requests: Named[] = [];
    const calls: Call[] = [];
    const forAllRows = new Map<Expression, Expression>();
    const lift = (node: ExpressionOf<'udf'>, guards: Guards): Expression => {
      const known = forAllRows.get(node);
      if (known) return known;
      const answer = { name: this.#newName(), type: tupleType([relaxed(node.type), STRING]), nullable: true };
      const args = struct((node.args.length > 0 ? node.args : [literal(true)]).map((arg, at) => [`f${at}`, arg]));
      requests.push([answer.name, guards.reduceRight((inner, guard) => call('when', guard, inner), args)]);
      calls.push({ udf: node.udf, answer });
      const [value, error] = [field(columnReference(answer), 'f0'), field(columnReference(answer), 'f1')];
      const checked = call('when', call('isnull', error), value, cast(call('raise_error', error), value.type));
      const result = { ...checked, type: node.type, nullable: node.nullable };
      if (guards.length === 0) forAllRows.set(node, result);
      return result;
    };
    const expressions = roots.map((root) => mapReadyCalls(root, [], lift));
    const used = expressions.flatMap(descendants).flatMap((node) => (node.kind === 'column' ? [node.name] : []));
    const passing = allColumns(input).filter(([name]) => kept.includes(name) || used.includes(name));
    const place = isOrdered(input) ? { name: this.#newName(), type: BIGINT, nullable: false } : undefined;
    const piped = this.#pipe(trustedProject(input, [...passing, ...requests]), calls, place);
    const key = place && { expression: columnReference(place), descending: false, nullsFirst: true };
    return [key ? sort(piped, [key]) : piped, expressions];
  }

  #lift(input: Relation, roots: readonly Expression[], kept: readonly string[]): [Relation, readonly Expression[]] {
    return roots.some(hasUdf) ? this.#lift(...this.#liftOnce(input, roots, kept), kept) : [input, roots];
  }

  #join(step: RelationOf<'join'>, condition: Expression): Relation {
    const inputs = { left: step.left, right: step.right };
    const lift = (node: Expression): Expression => {
      if (node.kind !== 'udf') return mapChildren(node, lift);
      const side = descendants(node).find((part) => part.kind === 'column')?.side ?? 'left';
      const [input, [lifted = node]] = this.#lift(inputs[side], [withSide(node, undefined)], namesOf(inputs[side]));
      inputs[side] = input;
      return withSide(lifted, side);
    };
    const lifted = lift(condition);
    return { ...step, ...inputs, condition: lifted };
  }

  /** The aggregates first, and what is computed from them in a step after. */
  #splitAggregate(step: RelationOf<'aggregate'>): Relation {
    const keys = step.schema.slice(0, step.keys.length);
    const fields = [...keys];
    const aggregates: Expression[] = [];
    const extract = (node: Expression): Expression => {
      if (node.kind !== 'aggregate') return mapChildren(node, extract);
      const result = { name: this.#newName(), type: node.type, nullable: node.nullable };
      fields.push(result);
      aggregates.push(node);
      return columnReference(result);
    };
    const expressions = [...keys.map((key) => columnReference(key)), ...step.aggregates.map(extract)];
    if (fields.length === 0) extract({ kind: 'aggregate', name: 'count', args: [], type: BIGINT, nullable: false });
    const input = this.#single({ ...step, schema: fields, aggregates });
    return this.#single({ kind: 'project', schema: step.schema, input, expressions });
  }

  #single(step: RelationOf<'project' | 'aggregate' | 'filter' | 'sort'>): Relation {
    const passesRows = step.kind === 'filter' || step.kind === 'sort';
    const kept = step.kind === 'aggregate' ? step.keys : passesRows ? namesOf(step) : [];
    const [input, lifted] = this.#lift(step.input, expressionsOf(step), kept);
    let at = 0;
    const over = { ...step, input, schema: passesRows ? input.schema : step.schema };
    const changed = mapExpressions(over, (old) => lifted[at++] ?? old);
    return passesRows ? { ...selectColumns(changed, kept), schema: step.schema } : changed;
  }

  step(step: Relation): Relation {
    if (!expressionsOf(step).some(hasUdf)) return step;
    if (step.kind === 'join') return step.condition ? this.#join(step, step.condition) : step;
    if (step.kind === 'aggregate') return this.#splitAggregate(step);
    return step.kind === 'project' || step.kind === 'filter' || step.kind === 'sort' ? this.#single(step) : step;
  }
}

/** The same plan with no UDF left in an expression. */
export function liftUdfs(plan: Relation, pipe: Pipe): Promise<Relation> {
  const lifter = new Lifter(plan, pipe);
  return rewrite(plan, (step) => lifter.step(step));
}
