import { formatHeader } from '../../frame/table_syntax.ts';
import { type ColumnType, type DataType, type Field, type Schema, sameType } from '../../plan/types.ts';
import { namedColumns, type SchemaComparison } from './options.ts';

export interface SchemaDifference {
  /** One for each difference. */
  readonly lines: readonly string[];
  /** The columns whose values can be compared, in the expected order. */
  readonly common: Schema;
}

const namesOf = (schema: Schema): string[] => schema.map(({ name }) => name);

function partsOf(type: DataType): (readonly [path: string, ColumnType])[] {
  if (type.kind === 'array') return [['[]', type.element]];
  if (type.kind === 'map') return [['[]', type.value]];
  return type.kind === 'struct' ? type.fields.map((field) => [`.${field.name}`, field]) : [];
}

function nullabilityLines(path: string, actual: ColumnType, expected: ColumnType): string[] {
  const word = ({ nullable }: ColumnType): string => (nullable ? 'nullable' : 'NOT NULL');
  const own = actual.nullable === expected.nullable ? [] : [`${path} is ${word(actual)}, expected ${word(expected)}`];
  const actualParts = partsOf(actual.type);
  const inner = partsOf(expected.type).flatMap(([step, part], at) =>
    nullabilityLines(path + step, actualParts[at]?.[1] ?? part, part),
  );
  return [...own, ...inner];
}

const typeText = ({ type }: Field): string => formatHeader({ name: '_', type, nullable: true }).slice(2);

export function compareSchemas(all: Schema, allExpected: Schema, options: SchemaComparison): SchemaDifference {
  const ignored = namedColumns('ignoreColumns', options.ignoreColumns, namesOf([...all, ...allExpected]));
  const kept = (schema: Schema): Schema => schema.filter(({ name }) => !ignored.includes(name));
  const [actual, expected] = [kept(all), kept(allExpected)];
  const lines: string[] = [];
  const common: Field[] = [];
  for (const field of expected) {
    const found = actual.find(({ name }) => name === field.name);
    if (!found) lines.push(`missing column: ${formatHeader(field)}`);
    else if (!sameType(found.type, field.type)) {
      lines.push(`${field.name} is ${typeText(found)}, expected ${typeText(field)}`);
    } else {
      common.push(field);
      if (options.checkNullability) lines.push(...nullabilityLines(field.name, found, field));
    }
  }
  const inBoth = (schema: Schema, other: Schema): string[] =>
    namesOf(schema).filter((name) => namesOf(other).includes(name));
  const [order, wanted] = [inBoth(actual, expected), inBoth(expected, actual)];
  for (const field of actual) if (!order.includes(field.name)) lines.push(`unexpected column: ${formatHeader(field)}`);
  if (options.checkColumnOrder && order.some((name, at) => name !== wanted[at])) {
    lines.push(`the order is ${order.join(', ')}, expected ${wanted.join(', ')}`);
  }
  return { lines, common };
}

export const describeSchema = (lines: readonly string[]): string => ['Schema:', ...lines].join('\n  ');
