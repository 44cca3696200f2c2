// Values as the JavaScript that makes them again.
import { types } from 'node:util';

/** The code for a value that has no identity. */
export function primitiveCode(value: unknown): string | undefined {
  if (Object(value) === value) return undefined;
  if (typeof value === 'symbol') {
    const key = Symbol.keyFor(value);
    return key === undefined ? undefined : `Symbol.for(${JSON.stringify(key)})`;
  }
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  return Object.is(value, -0) ? '-0' : String(value);
}

function bytesCode(bytes: Buffer): string {
  if (bytes.every((byte) => byte === 0)) return `new ArrayBuffer(${bytes.length})`;
  return `new Uint8Array(Buffer.from('${bytes.toString('base64')}', 'base64')).buffer`;
}

/** The code for an object of one of the language's own kinds. An array, a map or a set is still empty. */
export function specialObjectCode(value: object): string | undefined {
  if (Array.isArray(value)) return `new Array(${value.length})`;
  if (types.isMap(value)) return 'new Map()';
  if (types.isSet(value)) return 'new Set()';
  if (types.isDate(value)) return `new Date(${value.getTime()})`;
  if (types.isRegExp(value)) return `new RegExp(${JSON.stringify(value.source)}, '${value.flags}')`;
  if (types.isArrayBuffer(value)) return bytesCode(Buffer.from(value));
  const tag = String(Reflect.get(value, Symbol.toStringTag));
  if (ArrayBuffer.isView(value)) {
    return `new ${tag}(${bytesCode(Buffer.from(value.buffer, value.byteOffset, value.byteLength))})`;
  }
  if (!/^Intl\.\w+$/.test(tag) || !('resolvedOptions' in value)) return undefined;
  const options = (value as Intl.Collator).resolvedOptions();
  return `new ${tag}(${JSON.stringify(options.locale)}, ${JSON.stringify(options)})`;
}
