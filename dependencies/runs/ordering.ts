import type { RunRecord } from './record.ts';

/** Whether a run built on what the job's earlier runs wrote, so that redoing one of those outdates it. */
export function buildsOnEarlierRuns({ inputs, outputs }: RunRecord): boolean {
  return inputs.some(
    (input) => (input.earlier || input.asked.length === 0) && outputs.some(({ dataset }) => dataset === input.dataset),
  );
}

/** Whether the result depends on the order of the windows: also where each replaces the rows of the one before. */
export function needsOrder(record: RunRecord): boolean {
  const sharesItsPlace = record.outputs.some(
    ({ mode, partitions, rows }) =>
      mode === 'merge' || mode === 'overwrite' || (mode !== 'append' && partitions.length === 0 && rows > 0),
  );
  return sharesItsPlace || buildsOnEarlierRuns(record);
}
