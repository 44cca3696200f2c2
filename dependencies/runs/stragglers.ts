import { setImmediate, setTimeout } from 'node:timers/promises';

const PATIENCE_MS = 2000;
const POLL_MS = 10;
const MAY_RESUME_A_JOB = /^(Timeout|Immediate|FSReq|ProcessWrap|GetAddrInfo|ConnectWrap|TCPSocket)/;

const waitingJobs = new Set<() => void>();
let ownsProcess = false;

function giveUpWaitingJobs(): void {
  for (const giveUp of waitingJobs) giveUp();
}

/** Calls `giveUp` if Node runs out of work, when it would exit as if all were well. Gives the function that cancels. */
export function whenNothingIsLeftToDo(giveUp: () => void): () => void {
  if (waitingJobs.size === 0) process.on('beforeExit', giveUpWaitingJobs);
  waitingJobs.add(giveUp);
  return () => {
    waitingJobs.delete(giveUp);
    if (waitingJobs.size === 0) process.off('beforeExit', giveUpWaitingJobs);
  };
}

/** Declares that the process does nothing but run jobs, so that whatever keeps it busy is a job's doing. */
export function claimProcess(): void {
  ownsProcess = true;
}

const countBusy = (): number => process.getActiveResourcesInfo().filter((kind) => MAY_RESUME_A_JOB.test(kind)).length;

/**
 * A function that a job forgot to await may be asleep on a timer or a file, and fail or use the session only later.
 * Call this before the job and its result afterwards, which waits a little for what the job left, and tells if it ended.
 */
export function awaitStragglers(): (signal: AbortSignal) => Promise<boolean> {
  const before = countBusy();
  return async (signal) => {
    // Node reports a rejection that nobody handles only after the current turn.
    await setImmediate();
    for (let waited = 0; ownsProcess && waitingJobs.size === 1 && countBusy() > before; waited += POLL_MS) {
      if (signal.aborted) break;
      if (waited >= PATIENCE_MS) return false;
      await setTimeout(POLL_MS);
    }
    return true;
  };
}
