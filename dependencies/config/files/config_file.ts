import { isAbsolute, relative, sep } from 'node:path';
import type { Faults } from '../faults.ts';
import { isNull, mapNode, type Node } from '../nodes.ts';
import { readJson } from './read_json.ts';
import { readText } from './read_text.ts';
import { readYaml } from './read_yaml.ts';
import { Source } from './source.ts';

export interface ConfigFile {
  /** Absolute. */
  readonly path: string;
  /** As messages name it. */
  readonly name: string;
  /** A map, or for a group's option perhaps a list. */
  readonly content: Node;
  /** What its `# @package` line names. */
  readonly package: string | undefined;
  /** It could not be read, so the keys that it would have set are missing. */
  readonly broken: boolean;
}

/** From the project's root for what lies inside it. */
export function displayName(path: string, projectDir: string): string {
  const inside = relative(projectDir, path);
  return inside.startsWith('..') || isAbsolute(inside) ? path : inside.replaceAll(sep, '/');
}

function packageLine(text: string): string | undefined {
  for (const [line] of text.matchAll(/^.*\S.*$/gm)) {
    if (!/^\s*(#|---\s*$)/.test(line)) return undefined;
    const name = /^\s*#+\s*@package\s+(\S+)\s*$/.exec(line)?.[1];
    if (name !== undefined) return name;
  }
  return undefined;
}

export function readConfigFile(path: string, name: string, faults: Faults): ConfigFile {
  const text = faults.attempt(undefined, () => readText(path, name));
  const source = new Source(text ?? '', name, faults);
  const node = /\.json$/i.test(path) ? readJson(source) : readYaml(source);
  const isText = node?.kind === 'scalar' && !isNull(node);
  if (isText) faults.add(node.origin.place, "A config file holds keys and values, each written 'key: value'.");
  return {
    path,
    name,
    content: node && node.kind !== 'scalar' ? node : mapNode([], source.originAt(0)),
    package: packageLine(source.text),
    broken: text === undefined || node === undefined || isText,
  };
}
