import type { WantedColumn } from '../../engines/tables.ts';
import { BadDataError } from '../../errors/errors.ts';
import { typeToDdl } from '../../plan/ddl.ts';
import { matchNames } from '../../plan/name_matching.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Field, Schema } from '../../plan/types.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';

/** A table's column for a declared name, matched as the columns of files are. */
export function columnFor<Column extends { readonly name: string }>(
  name: string,
  columns: readonly Column[],
  declared: readonly string[] = [],
): Column | undefined {
  const names = columns.map((column) => column.name);
  const [places = []] = matchNames([name, ...declared], names);
  if (places.length <= 1) return columns[places[0] ?? -1];
  const rivals = places.map((at) => `'${names[at]}'`).join(' and ');
  throw new BadDataError(`The columns ${rivals} could both be '${name}'. Declare it with the exact name of one.`);
}

export const declaredNames = ({ schema, partitionBy }: BoundDataset): string[] =>
  [...schema, ...partitionBy].map(({ name }) => name);

function wanted(dataset: BoundDataset, field: Field, stored: Field | undefined): WantedColumn {
  const type = `${typeToDdl(field.type)}${field.nullable ? '' : ' NOT NULL'}`;
  const complaint = `Column '${field.name}' of dataset '${dataset.name}' is declared as ${type}, but ${dataset.location} holds: `;
  return { field, stored, complaint, quotable: !dataset.personal.includes(field.name) };
}

/** Where a table keeps each of the dataset's columns. One that it lacks is null, if the declaration allows that. */
export function wantedColumns(dataset: BoundDataset, table: Schema, { logger }: Pick<Scope, 'logger'>): WantedColumn[] {
  const declared = declaredNames(dataset);
  const columns = dataset.schema.map((field) => wanted(dataset, field, columnFor(field.name, table, declared)));
  const absent = columns.filter(({ stored }) => !stored).map(({ field }) => field);
  const needed = absent.length === columns.length ? absent : absent.filter(({ nullable }) => !nullable);
  const lacks = (fields: Schema): string =>
    `${dataset.location} lacks ${fields.map(({ name }) => `'${name}'`).join(', ')}, which dataset '${dataset.name}' declares`;
  if (needed.length > 0) {
    throw new BadDataError(`${lacks(needed)}. Its columns are ${table.map(({ name }) => name).join(', ')}.`);
  }
  if (absent.length > 0) logger.warn(`${lacks(absent)}, and so reads as null`);
  return columns;
}

/** A table's rows with exactly the dataset's schema. */
export async function declaredRows(dataset: BoundDataset, rows: Relation, scope: Scope): Promise<Relation> {
  return (await scope.engine.tables()).convert(rows, wantedColumns(dataset, rows.schema, scope));
}
