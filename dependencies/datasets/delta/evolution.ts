import { randomUUID } from 'node:crypto';
import { UsageError } from '../../errors/errors.ts';
import { containsType, type DataType, relaxed, type Schema, sameType } from '../../plan/types.ts';
import type { Action } from './actions.ts';
import { refusal, withTimestampNtz } from './features.ts';
import { allFields, fieldsOf, schemaString, toDeltaField } from './schema.ts';
import type { Snapshot } from './snapshot.ts';
import { schemaOfTable } from './table.ts';

const hasLocalTime = (fields: Schema): boolean =>
  fields.some(({ type }) => containsType(type, ({ kind }) => kind === 'timestamp_ntz'));

const forbidsNestedNulls = (type: DataType): boolean => !sameType(type, relaxed(type), { nullability: true });

/** Without column mapping, Spark cannot open a table that has these in a name. */
function checkNames(root: string, fields: Schema): void {
  const odd = allFields(fields.map(toDeltaField)).find(({ name }) => /[ ,;{}()\n\t=]/.test(name));
  if (!odd) return;
  throw new UsageError(
    `A column of the Delta table ${root} cannot be called '${odd.name}'. Leave out spaces and ,;{}()=`,
  );
}

/** A NOT NULL inside a column is honoured only where the declaration has it too, since that is what guards the rows. */
export function checkNestedNulls(table: Snapshot, declared: Schema): void {
  for (const { name, type } of schemaOfTable(table).filter((field) => forbidsNestedNulls(field.type))) {
    const own = declared.find((field) => field.name.toLowerCase() === name.toLowerCase());
    if (!own || sameType(own.type, type, { nullability: true })) continue;
    throw refusal(table.root, 'write to it unless the dataset declares the same', `a NOT NULL inside column ${name}`);
  }
}

/** The actions that make a table for files of this schema, or that add the columns which it lacks. */
export function schemaActions(
  root: string,
  table: Snapshot | undefined,
  schema: Schema,
  partitionColumns: readonly string[],
): Action[] {
  const fields = table ? fieldsOf(table.metadata) : [];
  const added = schema.filter(({ name }) => !fields.some((field) => field.name === name));
  if (added.length === 0) return [];
  checkNames(root, added);
  const old = table?.protocol ?? { minReaderVersion: 1, minWriterVersion: 2 };
  const protocol = hasLocalTime(added) ? withTimestampNtz(old) : old;
  const metaData = {
    id: randomUUID(),
    format: { provider: 'parquet', options: {} },
    partitionColumns,
    configuration: {},
    createdTime: Date.now(),
    ...table?.metadata,
    schemaString: schemaString([...fields, ...added.map(toDeltaField)]),
  };
  return protocol === table?.protocol ? [{ metaData }] : [{ protocol }, { metaData }];
}

/** Whether files that were written for another version of the table still suit this one. */
export function stillFits(
  table: Snapshot,
  planned: Snapshot | undefined,
  schema: Schema,
  partitionColumns: readonly string[],
): boolean {
  const { metadata } = table;
  if (JSON.stringify(metadata.partitionColumns) !== JSON.stringify(partitionColumns)) return false;
  if (metadata.schemaString === planned?.metadata.schemaString) return true;
  const known = schemaOfTable(table);
  return fieldsOf(metadata).every(({ name, nullable }) => {
    const written = schema.find((field) => field.name.toLowerCase() === name.toLowerCase());
    const type = known.find((field) => field.name === name)?.type;
    if (!written) return nullable;
    return (
      written.name === name &&
      type !== undefined &&
      sameType(written.type, type) &&
      nullable &&
      !forbidsNestedNulls(type)
    );
  });
}
