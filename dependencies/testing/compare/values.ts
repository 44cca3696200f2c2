import { formatCell } from '../../frame/cell_text.ts';
import { type DataType, isFloating } from '../../plan/types.ts';
import type { Tuple, Value } from '../../plan/values.ts';
import type { Closeness } from './options.ts';

export const hasTolerance = ({ absolute, relative }: Closeness): boolean => absolute > 0 || relative > 0;

/** Whether a value of this type can differ from another and still count as equal. */
export const isInexact = (type: DataType, closeness: Closeness): boolean =>
  hasTolerance(closeness) && (isFloating(type) || type.kind === 'decimal');

/** A row, ready to compare. A map's entries come in the order of their keys, since its own order means nothing. */
export interface Flattened {
  /** All that must be equal exactly. */
  readonly text: string;
  /** The numbers that must be close. */
  readonly numbers: readonly number[];
  readonly hasNaN: boolean;
}

export function flatten(values: Tuple, types: readonly DataType[], closeness: Closeness): Flattened {
  const numbers: number[] = [];
  let hasNaN = false;
  const all = (items: Tuple, typeAt: (at: number) => DataType | undefined): string =>
    JSON.stringify(items.map((item, at) => textOf(item, typeAt(at))));
  const textOf = (value: Value, type: DataType | undefined): string | null => {
    if (value === null || type === undefined) return null;
    if (type.kind === 'array') return all(value as Tuple, () => type.element.type);
    if (type.kind === 'struct') {
      const fields = type.fields.map(({ name }) => (value as Readonly<Record<string, Value>>)[name] ?? null);
      return all(fields, (at) => type.fields[at]?.type);
    }
    if (type.kind === 'map') {
      const entries = Array.from(value as Map<Value, Value>, ([key, item]) => ({
        key: formatCell(key, type.key),
        item,
      }));
      entries.sort((a, b) => (a.key < b.key ? -1 : 1));
      return JSON.stringify(entries.map(({ key, item }) => [key, textOf(item, type.value.type)]));
    }
    hasNaN ||= Number.isNaN(value);
    if (isInexact(type, closeness) && Number.isFinite(Number(value))) {
      numbers.push(Number(value));
      return '~';
    }
    // The two zeros are equal in SQL.
    return value === 0 ? '0' : formatCell(value, type);
  };
  return { text: all(values, (at) => types[at]), numbers, hasNaN };
}

export function matches(actual: Flattened, expected: Flattened, { absolute, relative, equalNaN }: Closeness): boolean {
  return (
    (equalNaN || !actual.hasNaN) &&
    expected.numbers.every(
      (number, at) => Math.abs((actual.numbers[at] ?? Number.NaN) - number) <= absolute + relative * Math.abs(number),
    ) &&
    actual.text === expected.text
  );
}
