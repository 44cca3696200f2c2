import type { Node } from '../nodes.ts';

function floatText(value: number): string {
  if (!Number.isFinite(value)) return String(value).toLowerCase().replace('infinity', 'inf');
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return value.toExponential().replace(/(?<=e[-+])\d$/, '0$&');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

/** A value as Hydra spells it inside a text, so that names built from a Hydra tree stay what they were. */
export function pythonText(node: Node, quoted = false): string {
  if (node.kind === 'list') return `[${node.items.map((item) => pythonText(item, true)).join(', ')}]`;
  if (node.kind === 'map') {
    return `{${[...node.entries].map(([key, child]) => `'${key}': ${pythonText(child, true)}`).join(', ')}}`;
  }
  const { value, text = String(value) } = node;
  if (typeof value === 'string') return quoted ? `'${value}'` : value;
  if (typeof value === 'number') return /^[-+]?([\d_]+|0[xb].*)$/.test(text) ? String(value) : floatText(value);
  return value === null ? 'None' : value ? 'True' : 'False';
}
