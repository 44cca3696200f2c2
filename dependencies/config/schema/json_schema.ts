import { holdsScalar, type NamedFormat, type Spec } from './spec.ts';

export type JsonSchema = Readonly<Record<string, unknown>>;

const TEXT = ['string', 'number', 'boolean'];
const BY_FORMAT: Readonly<Record<NamedFormat, JsonSchema>> = {
  '*': {},
  // What looks like a number is still a text to a field that wants one.
  string: { type: TEXT },
  scalar: { type: TEXT },
  path: { type: TEXT },
  url: { type: 'string' },
  number: { type: 'number' },
  boolean: { enum: [true, false, 'yes', 'no', 'on', 'off'] },
  int: { type: 'integer' },
  nat: { type: 'integer', minimum: 0 },
  positive_int: { type: 'integer', minimum: 1 },
  port: { type: 'integer', minimum: 0, maximum: 65535 },
  duration: { anyOf: [{ type: 'string', pattern: String.raw`^(P|\d.*[A-Za-z]$|0$)` }, { const: 0 }] },
  bytes: { type: ['string', 'integer'], pattern: String.raw`^\d` },
  date: { type: ['string', 'integer'], pattern: String.raw`^\d{4}-?\d\d-?\d\d$` },
  list: { type: 'array' },
  map: { type: 'object' },
};

/** What may stand in the place of any value. */
const LATER: JsonSchema = {
  anyOf: [
    { type: 'string', pattern: String.raw`\$\{|^\?\?\?$` },
    { type: 'object', propertyNames: { enum: ['!append', '!replace', '!delete'] }, minProperties: 1 },
  ],
};

const COMPOSITION_KEYS = {
  $schema: { type: 'string' },
  defaults: { description: 'The files to compose, as in Hydra', type: 'array' },
  extends: { description: 'The environments that this one starts from', type: ['string', 'array'] },
  hydra: { description: 'Ignored' },
};

function schemaOf(spec: Spec, isOpen: (key: string) => boolean, key: string): JsonSchema {
  const later = { $ref: '#/definitions/later' };
  if (spec.kind === 'group') {
    const properties = [...spec.children].map(([name, child]) => [name, schemaOf(child, isOpen, key)]);
    const map = { type: 'object', properties: Object.fromEntries(properties), additionalProperties: isOpen(key) };
    const type = key === 'engine' ? spec.children.get('type') : undefined;
    return { anyOf: [map, ...(type ? [schemaOf(type, isOpen, key)] : []), later] };
  }
  const { format, inner, doc, nullable, optional, sensitive } = spec;
  const own = typeof format === 'object' ? { enum: format } : typeof format === 'function' ? {} : BY_FORMAT[format];
  const part = inner && schemaOf(inner, isOpen, key);
  // Nested keys in a map of scalars are joined by dots.
  const values = holdsScalar(inner) ? { anyOf: [part, { type: 'object' }] } : part;
  const parts = part && (format === 'list' ? { items: part } : { additionalProperties: values });
  return {
    description: doc,
    default: sensitive === true ? undefined : spec.default,
    anyOf: [{ ...own, ...parts }, ...(nullable || optional ? [{ type: 'null' }] : []), later],
  };
}

/**
 * A JSON Schema for one layer's file, in which no key is required. A key with several specs, from several jobs, may fit
 * any. `isOpen` tells which top-level keys may hold undeclared ones, and for `''`, whether the top may.
 */
export function layerSchema(keys: ReadonlyMap<string, readonly Spec[]>, isOpen: (key: string) => boolean): JsonSchema {
  const properties = [...keys].map(([key, specs]) => {
    const schemas = specs.map((spec) => schemaOf(spec, isOpen, key));
    return [key, schemas.length === 1 ? schemas[0] : { anyOf: schemas }];
  });
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    type: ['object', 'null'],
    properties: { ...COMPOSITION_KEYS, ...Object.fromEntries(properties) },
    additionalProperties: isOpen(''),
    definitions: { later: LATER },
  };
}
