import { BOOLEAN, INT, STRING } from '../types.ts';
import { constant, type Signature, someNullable, string, takes, takesMany, unify } from './signature.ts';

const concat: Signature = (name, ...given) => {
  const all = (kind: string): boolean => given.length > 0 && given.every((arg) => arg.type.kind === kind);
  if (all('array') || all('binary')) return { ...unify(name, given), nullable: someNullable(given) };
  return takesMany(1, string, STRING)(name, ...given);
};

export const STRINGS = {
  concat,
  length: (name, arg) => takes([arg.type.kind === 'binary' ? () => arg : string], INT)(name, arg),
  rlike: takes([string, constant(string)], BOOLEAN),
} satisfies Record<string, Signature>;
