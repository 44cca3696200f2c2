let lastLine: string | undefined;

/** Prints a result on standard output. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Prints a remark on standard error, where it does not mix with the result. */
export function remark(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Keeps a line for `finish`. A scheduler takes the last line of both streams as the result. */
export function printLast(text: string): void {
  lastLine = text;
}

const midLine = new Set<NodeJS.WriteStream>();

/** Notices when a job leaves a line open, which the last line must not continue. */
export function watchOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream) as (chunk: string | Uint8Array, ...rest: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      const last = chunk?.at?.(-1);
      if (last === '\n' || last === 0x0a) midLine.delete(stream);
      else if (last !== undefined) midLine.add(stream);
      return write(chunk, ...rest);
    };
    stream.on('error', (error: NodeJS.ErrnoException) => {
      // A reader such as `head` may leave early; the work goes on.
      if (error.code !== 'EPIPE') throw error;
    });
  }
}

/** A pipe may take what was printed in parts. */
async function flush(stream: NodeJS.WriteStream): Promise<void> {
  if (stream.writableLength > 0) await new Promise((done) => stream.write('', done));
}

/** Resolves when all that was printed has left the process. Nothing that a job left running can print after it. */
export async function finish(): Promise<void> {
  if (lastLine === undefined) return flush(process.stderr).then(() => flush(process.stdout));
  for (const stream of midLine) stream.write('\n');
  const logsSent = flush(process.stderr);
  process.stderr.write = () => true;
  await logsSent;
  print(`${midLine.has(process.stdout) ? '\n' : ''}${lastLine}`);
  const sent = flush(process.stdout);
  process.stdout.write = () => true;
  await sent;
}
