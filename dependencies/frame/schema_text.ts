import { typeToDdl } from '../plan/ddl.ts';
import { type DataType, isNested, type Schema } from '../plan/types.ts';

const SPARK_NAMES: Readonly<Record<string, string>> = {
  tinyint: 'byte',
  smallint: 'short',
  int: 'integer',
  bigint: 'long',
};

function lines(name: string, type: DataType, note: string, indent: string): string[] {
  const label = isNested(type) ? type.kind : (SPARK_NAMES[type.kind] ?? typeToDdl(type));
  const own = `${indent}-- ${name}: ${label}${note}`;
  const deeper = `${indent}    |`;
  switch (type.kind) {
    case 'array':
      return [own, ...lines('element', type.element.type, ` (containsNull = ${type.element.nullable})`, deeper)];
    case 'map':
      return [
        own,
        ...lines('key', type.key, '', deeper),
        ...lines('value', type.value.type, ` (valueContainsNull = ${type.value.nullable})`, deeper),
      ];
    case 'struct':
      return [own, ...fieldLines(type.fields, deeper)];
    default:
      return [own];
  }
}

function fieldLines(schema: Schema, indent: string): string[] {
  return schema.flatMap((field) => lines(field.name, field.type, ` (nullable = ${field.nullable})`, indent));
}

/** The tree that Spark's `printSchema` prints. */
export function formatSchema(schema: Schema): string {
  return ['root', ...fieldLines(schema, ' |')].join('\n');
}
