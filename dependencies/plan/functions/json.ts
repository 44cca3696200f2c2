import { QueryError } from '../../errors/errors.ts';
import { typeToDdl } from '../ddl.ts';
import { parseJsonPath } from '../json_path.ts';
import { constantOf } from '../literal.ts';
import { containsType, isNested, relaxed, STRING } from '../types.ts';
import { constant, type Parameter, type Signature, string, takes, wrongType } from './signature.ts';

const path: Parameter = (name, arg) => {
  const checked = constant(string)(name, arg);
  parseJsonPath(String(constantOf(checked)));
  return checked;
};

/** A null that carries the type to read. */
const schema: Parameter = (name, arg) => {
  if (isNested(arg.type) && !containsType(arg.type, (type) => type.kind === 'map' && type.key.kind !== 'string')) {
    return arg;
  }
  const message = `${name} reads a struct, an array, or a map with string keys, and not ${typeToDdl(arg.type)}.`;
  throw new QueryError('DATATYPE_MISMATCH.INVALID_JSON_SCHEMA', message);
};

const document: Parameter = (name, arg) => {
  if (!isNested(arg.type)) throw wrongType(name, 'a struct, an array or a map', arg);
  return arg;
};

export const JSON_FUNCTIONS = {
  get_json_object: takes([string, path], STRING, 'nullable'),
  from_json: takes([string, schema], (_, { type }) => relaxed(type), 'nullable'),
  to_json: takes([document], STRING),
} satisfies Record<string, Signature>;
