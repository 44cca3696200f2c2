/** Prints a result on standard output. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Prints a remark on standard error, where it does not mix with the result. */
export function remark(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Resolves when all that was printed has left the process: a pipe may take it in parts. */
export async function flush(): Promise<void> {
  for (const stream of [process.stderr, process.stdout]) {
    if (stream.writableLength > 0) await new Promise((done) => stream.write('', done));
  }
}
