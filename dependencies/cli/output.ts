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

let isMidLine = false;

/** Notices when a job leaves a line of standard output open, which the last line must not continue. */
export function watchOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream) as (chunk: string | Uint8Array, ...rest: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      if (chunk?.length > 0) isMidLine = chunk.at(-1) !== '\n' && chunk.at(-1) !== 0x0a;
      return write(chunk, ...rest);
    };
    stream.on('error', (error: NodeJS.ErrnoException) => {
      // A reader such as `head` may leave early; the work goes on.
      if (error.code !== 'EPIPE') throw error;
    });
  }
}

/** A pipe may take what was printed in parts. */
async function flush(): Promise<void> {
  for (const stream of [process.stderr, process.stdout]) {
    if (stream.writableLength > 0) await new Promise((done) => stream.write('', done));
  }
}

/** Resolves when all that was printed has left the process. Nothing that a job left running can print after it. */
export async function finish(): Promise<void> {
  await flush();
  if (lastLine === undefined) return;
  const sent = new Promise((done) => process.stdout.write(`${isMidLine ? '\n' : ''}${lastLine}\n`, done));
  for (const stream of [process.stdout, process.stderr]) stream.write = () => true;
  await sent;
}
