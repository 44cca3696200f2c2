import { dotted, isNull, leavesOf, mapChildren, mapNode, type Node, type Path } from '../nodes.ts';
import { childSpec, hasDottedKeys, type Spec } from '../schema/spec.ts';

/** Gives each setting one spelling before it is merged: `engine: spark`, and nested keys in a map of scalars. */
export function spellOut(node: Node, spec: Spec | undefined, path: Path = []): Node {
  if (!spec || node.directive === 'delete') return node;
  if (node.kind === 'scalar') {
    const isType = spec.kind === 'group' && dotted(path) === 'engine' && !isNull(node);
    return isType ? mapNode([['type', node]], node.origin) : node;
  }
  if (node.kind !== 'map') return node;
  if (!hasDottedKeys(spec))
    return mapChildren(node, (child, key) => spellOut(child, childSpec(spec, key), [...path, key]));
  const leaves = node.entries.size === 0 ? [] : [...leavesOf(node)];
  return { ...node, entries: new Map(leaves.map(([keys, leaf]) => [dotted(keys), leaf])) };
}
