// The Node.js program that Spark starts on an executor for each task. A row is a line of fields: first the row's own
// columns, which pass through unread, and then the arguments of each call, which come back as its result.
import type { Readable, Writable } from 'node:stream';
import { messageOf } from '../../errors/errors.ts';
import type { Udf } from '../../plan/expressions.ts';
import { rowCaller, type Signature } from '../udf/call.ts';
import { copyFunction } from '../udf/copy_function.ts';
import type { PortableUdf } from '../udf/portable.ts';
import { fromWire, toWire } from './udf_wire.ts';

/** JSON escapes this character, and line breaks too. */
export const SEPARATOR = '\u0001';
/** Spark's null, which stands for the arguments of a call that the row does not need. */
const SKIPPED = '\\N';

/** A failure is part of the answer, and fails the query only where the result is used. */
function answerer(signature: Signature, fn: Udf['fn']): (field: string) => string {
  const callRow = rowCaller(signature, fn);
  return (field) => {
    if (field === SKIPPED) return SKIPPED;
    const wire = JSON.parse(field);
    const args = signature.parameters.map(({ type }, at) => fromWire(wire[`f${at}`], type));
    try {
      return JSON.stringify({ f0: toWire(callRow(args), signature.result.type) });
    } catch (error) {
      return JSON.stringify({ f1: messageOf(error) });
    }
  };
}

async function serve(input: Readable, output: Writable, calls: readonly [Signature, Udf['fn']][]): Promise<void> {
  const answerers = calls.map(([signature, fn]) => answerer(signature, fn));
  let rest = '';
  for await (const chunk of input.setEncoding('utf8')) {
    const lines: string[] = chunk.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    let answers = '';
    for (const line of lines) {
      const fields = line.split(SEPARATOR);
      answers += `${fields.map((field, at) => answerers[at - 1]?.(field) ?? field).join(SEPARATOR)}\n`;
    }
    if (!output.write(answers)) await new Promise((resolve) => output.once('drain', resolve));
  }
}

let server: string | undefined;

/** The whole program for these calls. It needs nothing but Node.js. */
export function scriptFor(calls: readonly PortableUdf[]): string {
  server ??= copyFunction(serve);
  const distinct = [...new Set(calls)];
  const copies = distinct.map(({ signature, code }) => `[${JSON.stringify(signature)}, ${code}]`);
  return [
    "if (!process.getBuiltinModule) throw new Error('UDFs need Node.js 20.19 or later, not ' + process.version);",
    // Standard output carries the rows.
    'globalThis.console = new console.Console(process.stderr);',
    `const udfs = [${copies.join(',\n')}];`,
    `(${server})(process.stdin, process.stdout, [${calls.map((call) => `udfs[${distinct.indexOf(call)}]`)}]);`,
  ].join('\n');
}
