import { dotted } from '../nodes.ts';
import { MASK } from '../secrets.ts';
import { fieldsOf, type GroupSpec, type Spec } from './spec.ts';

export interface KeyDescription {
  readonly key: string;
  readonly type: string;
  /** The default, or `required` or `optional`. */
  readonly fallback: string;
  readonly doc: string;
}

function typeName(spec: Spec): string {
  if (spec.kind === 'group') return `{${[...spec.children.keys()].join(', ')}}`;
  const { format, inner, nullable } = spec;
  const name = typeof format === 'object' ? format.join('|') : typeof format === 'function' ? 'custom' : format;
  return `${name === '*' ? 'any' : name}${inner ? ` of ${typeName(inner)}` : ''}${nullable ? ' or null' : ''}`;
}

export function describeKeys(spec: GroupSpec): KeyDescription[] {
  return [...fieldsOf(spec)].map(([path, field]) => {
    const shown = field.sensitive === true && field.default !== null ? MASK : JSON.stringify(field.default);
    return {
      key: dotted(path),
      type: typeName(field),
      fallback: field.default === undefined ? (field.optional ? 'optional' : 'required') : `default ${shown}`,
      doc: [field.doc, field.env && `(variable ${field.env})`].filter(Boolean).join(' '),
    };
  });
}
