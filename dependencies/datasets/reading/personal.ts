import { createHash } from 'node:crypto';
import { UsageError } from '../../errors/errors.ts';
import { call, cast, literal } from '../../plan/build.ts';
import { project, rowsRelation } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Expression } from '../../plan/expressions.ts';
import { crossJoin } from '../../plan/joins.ts';
import type { Relation } from '../../plan/relations.ts';
import { BINARY, isNested, STRING } from '../../plan/types.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';

const BLOCK_BYTES = 64;
const [INNER, OUTER] = ['_submit_inner_pad', '_submit_outer_pad'];

/** HMAC's two padded keys, as a table of one row, so that the key is in no SQL text, plan or engine log. */
function padsOf(key: string): Relation {
  const bytes = Buffer.from(key);
  const block = Buffer.alloc(BLOCK_BYTES);
  block.set(bytes.length > BLOCK_BYTES ? createHash('sha256').update(bytes).digest() : bytes);
  const schema = [INNER, OUTER].map((name) => ({ name, type: BINARY, nullable: false }));
  return rowsRelation(schema, [[0x36, 0x5c].map((pad) => Uint8Array.from(block, (byte) => byte ^ pad))]);
}

/** HMAC-SHA-256 of the value's text, in hex. */
function hmac(value: Expression, input: Relation): Expression {
  const digest = (pad: string, bytes: Expression) =>
    call('sha2', call('concat', columnOf(input, pad), bytes), literal(256));
  const bytes = value.type.kind === 'binary' ? value : cast(cast(value, STRING), BINARY);
  return digest(OUTER, call('unhex', digest(INNER, bytes)));
}

/** What the environment's policy does to the `hidden` columns of a dataset's rows. */
export function protector(
  dataset: BoundDataset,
  hidden: readonly string[],
  scope: Scope,
): (rows: Relation) => Relation {
  const { policy, key } = scope.settings.storage.personal_data;
  if (policy === 'hash' && !key) {
    throw new UsageError(
      `Dataset '${dataset.name}' has personal columns and storage.personal_data.policy is hash, but there is no key. ` +
        'Set storage.personal_data.key, for example to ${oc.env:PERSONAL_DATA_KEY}.',
    );
  }
  return (rows) => {
    const input = policy === 'hash' && key ? crossJoin(rows, padsOf(key)) : rows;
    const protect = (value: Expression): Expression =>
      // The engines need not spell a nested value alike, so it has no hash that would hold everywhere.
      input === rows || isNested(value.type) ? literal(null, STRING) : { ...hmac(value, input), nullable: true };
    return project(
      input,
      rows.schema.map(({ name }) => [
        name,
        hidden.includes(name) ? protect(columnOf(input, name)) : columnOf(input, name),
      ]),
    );
  };
}
