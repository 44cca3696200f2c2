import { inspect } from 'node:util';

/** A frame's rows as lists of values, in the frame's order. */
export async function inOrder(frame) {
  return (await frame.collect()).map((row) => frame.columns.map((name) => row[name]));
}

/** Rows in one fixed order, so that two lists compare as bags. */
export function bag(rows) {
  const keyed = rows.map((row) => [inspect(row, { depth: null }), row]);
  return keyed.sort(([a], [b]) => (a < b ? -1 : Number(a > b))).map(([, row]) => row);
}

export async function rowsOf(frame) {
  return bag(await inOrder(frame));
}
