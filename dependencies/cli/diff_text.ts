import { formatGrid } from '../frame/table_text.ts';
import type { Difference } from '../runs/diff/diff.ts';

function sampleCells({ left, right }: Difference['samples'][number], columns: readonly string[]): string[] {
  if (!left || !right) return [left ? '-' : '+', ...columns.map((name) => (left ?? right)?.[name] ?? '')];
  return [
    '~',
    ...columns.map((name) => (left[name] === right[name] ? `${left[name]}` : `${left[name]} -> ${right[name]}`)),
  ];
}

export function diffText(difference: Difference): string {
  const { left, right, partitions, keys, columns, mismatched, rows, changes, samples, equal } = difference;
  const [first, last] = [partitions?.[0], partitions?.at(-1)];
  const differing = rows.changed + rows.only_left + rows.only_right;
  const changed = Object.entries(changes).map(([name, count]) => `${name} (${count})`);
  return [
    `- ${left.label}: ${left.location}`,
    `+ ${right.label}: ${right.location}`,
    ...(partitions
      ? [first === last ? `Partition ${first}` : `${partitions.length} partitions, ${first} to ${last}`]
      : []),
    ...mismatched.map(({ column, ...is }) => `Column ${column}: ${is.left ?? 'absent'} -> ${is.right ?? 'absent'}`),
    `${keys.length > 0 ? `By ${keys.join(', ')}` : 'Whole rows'}: ${rows.same} same, ${rows.changed} changed (~), ` +
      `${rows.only_left} only left (-), ${rows.only_right} only right (+)`,
    ...(changed.length > 0 ? [`Changed columns: ${changed.join(', ')}`] : []),
    ...(samples.length > 0
      ? [formatGrid([[' ', ...columns], ...samples.map((each) => sampleCells(each, columns))])]
      : []),
    ...(samples.length > 0 && samples.length < differing ? ['These are samples; --limit N sets how many.'] : []),
    equal ? 'The sides are equal.' : 'The sides differ.',
  ].join('\n');
}
