import { UsageError } from '../../errors/errors.ts';

/** `k=v`, `+k=v`, `++k=v`, `k+=v`, `k:=v` and `~k`. */
export type Operation = 'change' | 'add' | 'set' | 'append' | 'replace' | 'delete';

export interface Override {
  readonly operation: Operation;
  readonly key: string;
  /** All before the value, such as `+a.b=`. */
  readonly head: string;
  readonly value: string | undefined;
}

const OVERRIDE = /^((\+\+|\+|~|)([^=]*?)(?:([+:]?=)|$))(.*)$/s;
const BY_PREFIX: Readonly<Record<string, Operation>> = { '': 'change', '+': 'add', '++': 'set', '~': 'delete' };

export function parseOverride(text: string): Override {
  const [, head = '', prefix = '', key = '', sign, value] = OVERRIDE.exec(text) ?? [];
  const isValid = prefix === '~' ? (sign ?? '=') === '=' : sign !== undefined;
  if (!isValid || !/^[^\s+~]/.test(key)) {
    throw new UsageError('An override is written key=value, +key=value, ++key=value, key+=item, key:=value or ~key.');
  }
  const operation = sign === '+=' ? 'append' : sign === ':=' ? 'replace' : (BY_PREFIX[prefix] ?? 'change');
  return { operation, key: key.trim(), head, value: sign === undefined ? undefined : value };
}
