import { type Node as JsonNode, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { listNode, MOST_NESTING, mapNode, type Node, type Origin, scalarNode } from '../nodes.ts';
import { fileScalar } from '../syntax/scalars.ts';
import { type Source, withDirective } from './source.ts';

function read(parsed: JsonNode, source: Source, origin: Origin, depth: number): Node {
  if (depth > MOST_NESTING) source.tooDeep(origin);
  const { type, children = [], offset, length } = parsed;
  if (type === 'string') return scalarNode(source.checked(parsed.value, origin), origin);
  if (type === 'array') {
    const items = children.map((item) => read(item, source, source.originAt(item.offset), depth + 1));
    return listNode(items, origin);
  }
  if (type !== 'object') return fileScalar(source.text.slice(offset, offset + length), origin);
  const map = mapNode([], origin);
  for (const { children: [key, value] = [] } of children) {
    if (!key || !value || (depth === 0 && key.value === '$schema')) continue;
    source.addEntry(map, key.value, read(value, source, source.originAt(key.offset), depth + 1));
  }
  return withDirective(map);
}

/** Reads JSON that may have comments and trailing commas. `undefined` after a syntax error. */
export function readJson(source: Source): Node | undefined {
  const errors: ParseError[] = [];
  const start = source.originAt(0);
  let parsed: JsonNode | undefined;
  try {
    parsed = parseTree(source.text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch (error) {
    if (error instanceof RangeError) source.tooDeep(start);
    throw error;
  }
  const [error] = errors;
  if (!error) return parsed ? read(parsed, source, start, 0) : fileScalar('', start);
  const reason = printParseErrorCode(error.error).replace(/(?<=[a-z])(?=[A-Z])/g, ' ');
  return void source.syntaxError(error.offset, `Not valid JSON: ${reason.toLowerCase()}.`);
}
