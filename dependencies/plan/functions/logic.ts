import { cast } from '../cast.ts';
import type { Expression } from '../expressions.ts';
import { BOOLEAN, DOUBLE, isFloating, NULL } from '../types.ts';
import {
  anything,
  boolean,
  double,
  ordered,
  type Parameter,
  type Signature,
  someNullable,
  string,
  takes,
  takesMany,
  unify,
  wrongCount,
  wrongType,
} from './signature.ts';

const comparison: Signature = (name, ...given) => {
  const { args } = unify(name, given);
  return { args: args.map((arg) => ordered(name, arg)), type: BOOLEAN, nullable: someNullable(args) };
};

/** A long chain becomes one call, since both engines limit how deep an expression goes. */
const connective: Signature = (name, ...given) => {
  const flat = given.flatMap((arg) => (arg.kind === 'call' && arg.name === name ? arg.args : [arg]));
  return takesMany(1, boolean, BOOLEAN)(name, ...flat);
};

function firstOf(least: number, parameter: Parameter): Signature {
  return (name, ...given) => {
    const { args, type } = unify(name, takesMany(least, parameter, NULL)(name, ...given).args);
    return { args, type, nullable: args.every((arg) => arg.nullable) };
  };
}

/** Takes a condition, which unlike an operand of `and` is never read from text. */
export const condition: Parameter = (name, arg) => {
  if (arg.type.kind === 'boolean' || arg.type.kind === 'null') return cast(arg, BOOLEAN);
  throw wrongType(name, 'a boolean condition', arg);
};

const when: Signature = (name, ...given) => {
  if (given.length < 2) throw wrongCount(name, 'a condition and a value');
  const isValue = (at: number): boolean => at % 2 === 1 || at === given.length - 1;
  const values = given.filter((_, at) => isValue(at));
  const { type, args: results } = unify(name, values);
  const args = given.map((arg, at): Expression => (isValue(at) ? cast(arg, type) : condition(name, arg)));
  return { args, type, nullable: given.length % 2 === 0 || someNullable(results) };
};

const floating: Parameter = (name, arg) => (isFloating(arg.type) ? arg : double(name, arg));

export const LOGIC = {
  eq: comparison,
  ne: comparison,
  lt: comparison,
  le: comparison,
  gt: comparison,
  ge: comparison,
  in: comparison,
  eq_null_safe: (name, a, b) => ({ ...comparison(name, a, b), nullable: false }),
  and: connective,
  or: connective,
  not: takes([boolean], BOOLEAN),
  isnull: takes([anything], BOOLEAN, 'never'),
  isnotnull: takes([anything], BOOLEAN, 'never'),
  isnan: takes([floating], BOOLEAN, 'never'),
  when,
  coalesce: firstOf(1, anything),
  greatest: firstOf(2, ordered),
  least: firstOf(2, ordered),
  nanvl: (name, a, b) => {
    const type = a.type.kind === 'float' && b.type.kind === 'float' ? a.type : DOUBLE;
    const args = [a, b].map((arg) => cast(floating(name, arg), type));
    return { args, type, nullable: someNullable(args) };
  },
  // These two give no value at all, so they add no null to the `when` around them.
  raise_error: takes([string], NULL, 'never'),
  bad_data: takes([string], NULL, 'never'),
} satisfies Record<string, Signature>;
