import { nearest, unknownName } from '../../errors/suggest.ts';
import type { Faults } from '../faults.ts';
import type { Field } from '../fields.ts';
import { dotted, MANDATORY, type MapNode, mapNode, type Node, nodeOf, type Origin, type Path } from '../nodes.ts';

const FORMAT_NAMES = [
  ...(['*', 'string', 'number', 'boolean', 'int', 'nat', 'positive_int', 'port', 'duration'] as const),
  ...(['bytes', 'date', 'path', 'url', 'scalar', 'list', 'map'] as const),
];
export type NamedFormat = (typeof FORMAT_NAMES)[number];
export type Choices = readonly (string | number | boolean)[];
export type Validator = (value: unknown) => unknown;

/** A field of a schema, with its shorthands spelt out. */
export interface FieldSpec extends Pick<Field, 'doc' | 'default' | 'nullable' | 'sensitive' | 'env'> {
  readonly kind: 'field';
  readonly format: NamedFormat | Choices | Validator;
  /** It may be absent. */
  readonly optional: boolean;
  /** It may not be an empty text either. */
  readonly required: boolean;
  /** Of a list's items or a map's values. */
  readonly inner: Spec | undefined;
}

export interface GroupSpec {
  readonly kind: 'group';
  readonly children: ReadonlyMap<string, Spec>;
}

export type Spec = FieldSpec | GroupSpec;

export const DEFAULT_ORIGIN: Origin = { place: 'default', role: 'default' };

const PROPERTIES = ['doc', 'format', 'default', 'required', 'nullable', 'sensitive', 'env', 'items', 'values'];
const ALIASES = new Map<unknown, NamedFormat>([
  ...FORMAT_NAMES.map((name) => [name, name] as const),
  ['integer', 'int'],
  ...(
    [
      [String, 'string'],
      [Number, 'number'],
      [Boolean, 'boolean'],
      [Array, 'list'],
      [Object, 'map'],
    ] as const
  ).flatMap(([type, name]) => [[type, name] as const, [type.name, name] as const]),
]);

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isField = (entry: Record<string, unknown>): boolean =>
  'default' in entry || entry.required === true || ('format' in entry && !isRecord(entry.format));

function formatLike(value: unknown): NamedFormat {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'list' : 'map';
  return value === MANDATORY ? '*' : (ALIASES.get(typeof value) ?? '*');
}

function fieldSpec(field: Field, path: Path, report: (path: Path, message: string) => void): FieldSpec {
  for (const name of Object.keys(field).filter((name) => !PROPERTIES.includes(name))) {
    // Convict lets a field carry more, for its own format to read.
    if (name === 'arg' || nearest(name, PROPERTIES)) report(path, unknownName('property', name, PROPERTIES, 'ones'));
  }
  const given = field.format ?? (field.items ? 'list' : field.values ? 'map' : formatLike(field.default));
  const format = ALIASES.get(given) ?? (typeof given === 'function' || Array.isArray(given) ? given : undefined);
  if (format === undefined) report(path, unknownName('format', String(given), FORMAT_NAMES));
  const likeItems = new Set(!field.format && Array.isArray(field.default) ? field.default.map(formatLike) : []);
  const part = field.items ?? field.values ?? (likeItems.size === 1 ? [...likeItems][0] : undefined);
  const lacksDefault = field.default === MANDATORY || (field.default === null && !field.nullable && format !== '*');
  return {
    ...field,
    kind: 'field',
    format: (format ?? '*') as FieldSpec['format'],
    default: lacksDefault ? undefined : field.default,
    optional: 'default' in field && field.default === undefined && !field.required,
    required: field.required === true,
    inner: part === undefined ? undefined : specOf(isRecord(part) ? part : { format: part }, [...path, '*'], report),
  };
}

function specOf(entry: unknown, path: Path, report: (path: Path, message: string) => void): Spec {
  if (!isRecord(entry) || Object.keys(entry).length === 0) return fieldSpec({ default: entry }, path, report);
  if (isField(entry)) return fieldSpec(entry, path, report);
  if (typeof entry.doc === 'string' || entry.sensitive === true) report(path, 'A field needs a format or a default.');
  return groupSpec(entry, path, report);
}

function groupSpec(schema: object, path: Path, report: (path: Path, message: string) => void): GroupSpec {
  const children = Object.entries(schema).map(([key, entry]) => [key, specOf(entry, [...path, key], report)] as const);
  return { kind: 'group', children: new Map(children) };
}

/** Reads a schema in convict's syntax. Its own mistakes become faults at `place`. */
export function readSchema(schema: unknown, place: string, faults: Faults): GroupSpec {
  if (!isRecord(schema)) faults.add(place, 'It must be an object of fields, as given to defineConfig().');
  return groupSpec(isRecord(schema) ? schema : {}, [], (path, text) => faults.add(place, `${dotted(path)}: ${text}`));
}

export const childSpec = (spec: Spec | undefined, key: string): Spec | undefined =>
  spec?.kind === 'group' ? spec.children.get(key) : spec?.inner;

/** Whether its value is one scalar. A function's format is taken to be so if its default is a text. */
export function holdsScalar(spec: Spec | undefined): boolean {
  if (spec?.kind !== 'field') return false;
  if (typeof spec.format === 'function') return typeof spec.default === 'string';
  return spec.format !== '*' && spec.format !== 'list' && spec.format !== 'map';
}

export const hasFormat = (spec: Spec | undefined, format: NamedFormat): spec is FieldSpec =>
  spec?.kind === 'field' && spec.format === format;

/** In a map of scalars, dots can only be part of a key. */
export const hasDottedKeys = (spec: Spec | undefined): boolean => hasFormat(spec, 'map') && holdsScalar(spec.inner);

export function* fieldsOf(spec: Spec, path: Path = []): Generator<readonly [Path, FieldSpec]> {
  if (spec.kind === 'field') yield [path, spec];
  else for (const [key, child] of spec.children) yield* fieldsOf(child, [...path, key]);
}

export function defaultsOf(group: GroupSpec): MapNode {
  const entries = [...group.children].flatMap(([key, spec]): [string, Node][] => {
    if (spec.kind === 'group') return [[key, defaultsOf(spec)]];
    return spec.optional ? [] : [[key, nodeOf(spec.default === undefined ? MANDATORY : spec.default, DEFAULT_ORIGIN)]];
  });
  return mapNode(entries, DEFAULT_ORIGIN);
}

/** The declared key that `name` in this group probably meant: a neighbour, or the same name somewhere else. */
export function nearestKey(root: GroupSpec, path: Path, neighbours: Iterable<string>): string | undefined {
  const name = path.at(-1) ?? '';
  const close = nearest(name, neighbours);
  if (close !== undefined) return dotted([...path.slice(0, -1), close]);
  for (const [other] of fieldsOf(root)) if (other.at(-1) === name) return dotted(other);
  return undefined;
}
