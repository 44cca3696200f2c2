import { descendants, type Expression } from './expressions.ts';
import { expressionsOf, inputsOf, type Relation, type RelationOf, rewrite, stepsOf } from './relations.ts';
import { type DataType, isIntegral } from './types.ts';
import type { Value } from './values.ts';

const TESTS = ['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'in', 'isnull', 'isnotnull'] as const;

/** A test of one column against constants, none of them null. */
export interface Predicate {
  readonly column: string;
  readonly test: (typeof TESTS)[number];
  readonly constants: readonly { readonly type: DataType; readonly value: Value }[];
}

/** What a plan needs of a source. */
export interface Need {
  readonly columns: ReadonlySet<string>;
  /** A row that fails one of these changes no result. The plan still applies them itself. */
  readonly predicates: readonly Predicate[];
}

/** Gives a source's rows with its whole schema, though a column that is not needed may hold nulls. */
export type Narrow = (need: Need) => Promise<Relation>;

const namesOf = (node: Relation): string[] => node.schema.map((field) => field.name);

const columnsIn = (expressions: readonly Expression[]): string[] =>
  expressions.flatMap(descendants).flatMap((node) => (node.kind === 'column' ? [node.name] : []));

function columnName(node: Expression | undefined): string | undefined {
  if (node?.kind === 'column') return node.name;
  const keepsValues = node?.kind === 'cast' && node.type.kind === 'bigint' && isIntegral(node.operand.type);
  return keepsValues ? columnName(node.operand) : undefined;
}

/** A cast of a constant counts where it plainly keeps the value. */
function constantOf(node: Expression): Predicate['constants'][number] | undefined {
  if (node.kind === 'literal') return node.value === null ? undefined : node;
  if (node.kind !== 'cast' || node.onError !== 'fail' || node.operand.kind !== 'literal') return undefined;
  const { type, value } = node.operand;
  const isDay = node.type.kind === 'date' && typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value);
  const isWhole = value !== null && isIntegral(type) && (isIntegral(node.type) || node.type.kind === 'decimal');
  return isDay || isWhole ? { type: node.type, value } : undefined;
}

function predicatesOf(condition: Expression): Predicate[] {
  if (condition.kind !== 'call') return [];
  if (condition.name === 'and') return condition.args.flatMap(predicatesOf);
  const test = TESTS.find((name) => name === condition.name);
  const column = columnName(condition.args[0]);
  const constants = condition.args.slice(1).flatMap((operand) => constantOf(operand) ?? []);
  const isSimple = test && column !== undefined && constants.length === condition.args.length - 1;
  return isSimple ? [{ column, test, constants }] : [];
}

/** A computed column keeps its operands even if it is never used, since it might fail on nulls. */
function throughProjection(node: RelationOf<'project'>, need: Need): Need {
  const sources = new Map<string, string>();
  const computed: Expression[] = [];
  for (const [at, expression] of node.expressions.entries()) {
    if (expression.kind === 'column') sources.set(node.schema[at]?.name ?? '', expression.name);
    else computed.push(expression);
  }
  const seesOtherRows = computed.flatMap(descendants).some((part) => part.kind === 'window');
  return {
    columns: new Set([...[...need.columns].flatMap((name) => sources.get(name) ?? []), ...columnsIn(computed)]),
    predicates: (seesOtherRows ? [] : need.predicates).flatMap((predicate) => {
      const column = sources.get(predicate.column);
      return column === undefined ? [] : [{ ...predicate, column }];
    }),
  };
}

/** What a step needs of one of its inputs, given what is needed of the step. */
function needOf(node: Relation, input: Relation, need: Need): Need {
  const own = columnsIn(expressionsOf(node));
  const columns = new Set([...need.columns, ...own]);
  switch (node.kind) {
    case 'project':
      return throughProjection(node, need);
    case 'filter':
      return { columns, predicates: [...need.predicates, ...predicatesOf(node.condition)] };
    case 'sort':
      return { columns, predicates: need.predicates };
    case 'limit':
      return { columns, predicates: [] };
    case 'distinct':
    case 'repartition':
      return { columns: new Set([...columns, ...node.keys]), predicates: [] };
    case 'aggregate':
      return { columns: new Set([...node.keys, ...own]), predicates: [] };
    case 'join': {
      const kept = input === node.left ? ['left', 'semi', 'anti'] : ['right'];
      const isKept = ['inner', 'cross', ...kept].includes(node.how);
      const names = namesOf(input);
      return { columns, predicates: isKept ? need.predicates.filter(({ column }) => names.includes(column)) : [] };
    }
    default:
      return { columns: new Set(namesOf(input)), predicates: [] };
  }
}

const narrowOf = (node: Relation): Narrow | undefined => ('narrow' in node ? (node.narrow as Narrow) : undefined);

/** The plan with each `input` that has a `narrow` opened for no more than the plan needs of it. */
export async function narrowSources(plan: Relation): Promise<Relation> {
  const steps = stepsOf(plan);
  if (!steps.some(narrowOf)) return plan;
  const needs = new Map<Relation, Need>();
  const neededOf = (node: Relation): Need => needs.get(node) ?? { columns: new Set(namesOf(node)), predicates: [] };
  for (const node of steps.reverse()) {
    for (const input of inputsOf(node)) {
      const need = needOf(node, input, neededOf(node));
      const earlier = needs.get(input);
      // Each reader of a shared step may want the rows that another drops.
      needs.set(input, earlier ? { columns: new Set([...earlier.columns, ...need.columns]), predicates: [] } : need);
    }
  }
  return rewrite(plan, (node, original) => narrowOf(node)?.(neededOf(original)) ?? node);
}
