import { QueryError } from '../errors/errors.ts';

/** A key of an object, a position in an array, or `null` for all of an array's elements. */
export type JsonStep = string | number | null;

const STEP = /\.([^.[]+)|\['([^'?]+)'\]|\[(\d+)\]|\[\*\]/gy;

/** The steps of a path such as `$.items[0].name`. Spark would give null for a malformed one. */
export function parseJsonPath(path: string): JsonStep[] {
  const steps = [...path.slice(1).matchAll(STEP)];
  const whole = `$${steps.map(([text]) => text).join('')}` === path;
  if (!whole || steps.some(([, dotted, quoted]) => (dotted ?? quoted) === '*')) {
    const valid = "Write $, then steps such as .name, ['a key'], [0] or [*].";
    throw new QueryError('INVALID_PARAMETER_VALUE', `'${path}' is no JSON path. ${valid}`);
  }
  return steps.map(([, dotted, quoted, index]) => dotted ?? quoted ?? (index === undefined ? null : Number(index)));
}
