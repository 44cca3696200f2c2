import { join } from 'node:path';
import { specFor } from './composition.ts';
import { Faults } from './faults.ts';
import { readConfigFile } from './files/config_file.ts';
import { ConfigFolder } from './files/folder.ts';
import { childrenOf, dotted, isUnset, type Node, type Path, textOf } from './nodes.ts';
import { childSpec, hasDottedKeys, type Spec } from './schema/spec.ts';
import { isSensitive, passwordsIn } from './secrets.ts';
import { parseTemplate } from './syntax/template.ts';

export interface LiteralSecret {
  /** File and line. */
  readonly place: string;
  readonly key: string;
}

const WITH_FALLBACK = /\$\{oc\.(?:env|select):[^,{}]*,\s*(?!(?:null|''|""|)\s*\}|\$\{)/;

/** Whether the file itself holds some of the value, and does not only say where to get it. */
function isLiteral(node: Node): boolean {
  if (node.kind !== 'scalar' || node.value === null || typeof node.value === 'boolean' || isUnset(node)) return false;
  const text = textOf(node);
  const parts = new Faults().attempt(undefined, () => parseTemplate(text)) ?? [text];
  return WITH_FALLBACK.test(text) || (parts.length > 0 && parts.every((part) => typeof part === 'string'));
}

/**
 * The secrets that are written out in a config folder's files, in whichever environment: values of sensitive keys,
 * values that such keys refer to, and passwords in URLs. `schemas` are the jobs' `configSchema` exports.
 */
export function findLiteralSecrets(confDir: string, projectDir: string, schemas: readonly unknown[]): LiteralSecret[] {
  // A file that cannot be read is for validation to report.
  const faults = new Faults();
  const folder = new ConfigFolder(confDir, projectDir, faults);
  const specs = [undefined, ...schemas].map((schema) => specFor(schema, faults));
  const scalars: { node: Node & { kind: 'scalar' }; key: string; sensitive: boolean }[] = [];

  const visit = (node: Node, path: Path, parents: readonly Spec[], sensitive: boolean): void => {
    if (node.kind === 'scalar') scalars.push({ node, key: dotted(path), sensitive });
    for (const [key, child] of childrenOf(node)) {
      const inner = parents.flatMap((spec) => (hasDottedKeys(spec) ? spec : (childSpec(spec, key) ?? [])));
      visit(child, [...path, key], inner, sensitive || parents.some((spec) => isSensitive(spec, key)));
    }
  };
  for (const path of folder.allFiles()) {
    const file = readConfigFile(join(confDir, path), folder.nameOf(path), faults);
    // Where a group's option goes depends on who picks it, so each likely place is tried.
    const packages = [file.package?.replace(/^_global_\.?/, '').split('.'), path.split('/').slice(0, -1)];
    for (const keys of [[], ...packages].filter((keys) => keys !== undefined)) {
      const parents = specs.flatMap((spec) => keys.reduce(childSpec, spec as Spec | undefined) ?? []);
      if (parents.length > 0) visit(file.content, keys, parents, false);
    }
  }

  const referred = new Set<string>();
  const isSecret = ({ key, sensitive }: (typeof scalars)[number]): boolean => sensitive || referred.has(key);
  for (let before = -1; before < referred.size; ) {
    before = referred.size;
    for (const scalar of scalars) {
      const text = textOf(scalar.node);
      const pattern = isSecret(scalar) ? /\$\{([\w.-]+)\}/g : /(?:\/\/[^\s:/]*:|password=)\$\{([\w.-]+)\}(?=[@&;]|$)/gi;
      for (const [, key] of text.matchAll(pattern)) referred.add(String(key));
    }
  }
  const found = scalars.filter(
    (scalar) => (isSecret(scalar) && isLiteral(scalar.node)) || passwordsIn(textOf(scalar.node)).length > 0,
  );
  return [...new Map(found.map(({ node, key }) => [node, { place: node.origin.place, key }])).values()];
}
