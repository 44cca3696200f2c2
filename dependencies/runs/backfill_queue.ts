import { EXIT } from '../errors/errors.ts';
import type { Window } from '../time/window.ts';
import { needsOrder } from './ordering.ts';
import type { RunRecord } from './record.ts';

export interface Slot {
  readonly window: Window;
  /** Done already, so it is run only if it must follow a window that is run now. */
  readonly isDone: boolean;
  record: RunRecord | undefined;
}

export interface QueueOptions {
  readonly concurrency: number;
  readonly signal: AbortSignal | undefined;
  run(window: Window): Promise<RunRecord>;
  onRecord(window: Window, record: RunRecord): void;
}

/**
 * The windows of a backfill. A job does not declare that its windows need their order; its runs show it. So they run
 * one by one until one has succeeded and shown no such need.
 */
export class BackfillQueue {
  readonly slots: readonly Slot[];
  isOrdered: boolean;

  /** `known` are earlier runs of the job. */
  constructor(slots: readonly Slot[], known: readonly RunRecord[]) {
    this.slots = slots;
    this.isOrdered = known.some(needsOrder);
  }

  /** The slots that are to be run, or have been. */
  due(): Slot[] {
    const first = this.slots.findIndex(({ isDone }) => !isDone);
    if (first < 0) return [];
    return this.slots.slice(first).filter(({ isDone }) => this.isOrdered || !isDone);
  }

  records(): RunRecord[] {
    return this.slots.flatMap(({ record }) => record ?? []);
  }

  /** Fills in the records. It ends early on a stop, on wrong usage, and where the next window needs a failed one. */
  async run({ concurrency, signal, run, onRecord }: QueueOptions): Promise<void> {
    const running = new Map<Slot, Promise<void>>();
    let firstOverlapped: Slot | undefined;
    while (!signal?.aborted) {
      if (this.isOrdered && firstOverlapped) {
        // The need for order showed only after windows had overlapped, so those are run again.
        await Promise.all(running.values());
        for (const slot of this.slots.slice(this.slots.indexOf(firstOverlapped))) slot.record = undefined;
        firstOverlapped = undefined;
        continue;
      }
      const codes = new Set(this.records().map(({ exit_code }) => exit_code));
      if (codes.has(EXIT.usage) || (this.isOrdered && [...codes].some((code) => code !== EXIT.done))) break;
      const room = codes.has(EXIT.done) && !this.isOrdered ? concurrency : 1;
      const next = this.due().find((slot) => !slot.record && !running.has(slot));
      if (next && running.size < room) {
        if (room > 1) firstOverlapped ??= next;
        const work = run(next.window).then((record) => {
          running.delete(next);
          next.record = record;
          this.isOrdered ||= needsOrder(record);
          onRecord(next.window, record);
        });
        running.set(next, work);
      } else if (running.size > 0) await Promise.race(running.values());
      else break;
    }
    await Promise.all(running.values());
  }
}
