import { UsageError } from '../../errors/errors.ts';
import { call, literal } from '../../plan/build.ts';
import { project } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import { typeToDdl } from '../../plan/ddl.ts';
import type { Expression } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Schema } from '../../plan/types.ts';
import type { BoundDataset } from '../storage.ts';
import { converted, losesNothing } from '../writing/conform.ts';
import { columnFor, declaredNames } from './declared_rows.ts';

/** The value, or a failure of the query for bad data where `isBad` holds. */
export function unless(isBad: Expression, message: string, value: Expression): Expression {
  return call('when', isBad, call('bad_data', literal(message)), value);
}

/** The rows with the names and types that an existing table has for their columns. Other columns stay as they are. */
export function fittedRows(dataset: BoundDataset, rows: Relation, table: Schema): Relation {
  const { location } = dataset;
  const declared = declaredNames(dataset);
  const fitted = project(
    rows,
    rows.schema.map(({ name, type }) => {
      const value = columnOf(rows, name);
      const column = declared.includes(name) ? columnFor(name, table, declared) : undefined;
      if (!column) return [name, value];
      if (!losesNothing(type, column.type)) {
        throw new UsageError(
          `Column '${name}' of dataset '${dataset.name}' is ${typeToDdl(type)}, but ${typeToDdl(column.type)} in ` +
            `${location}. Change the declaration or the table, or write to another place.`,
        );
      }
      const own = converted(value, column.type);
      if (column.nullable || !value.nullable) return [column.name, own];
      const message = `Column '${column.name}' of ${location} is NOT NULL, but a row has no value for it.`;
      return [column.name, unless(call('isnull', value), message, own)];
    }),
  );
  const lacking = table.find(({ name, nullable }) => !nullable && !fitted.schema.some((own) => own.name === name));
  if (!lacking) return fitted;
  throw new UsageError(`Column '${lacking.name}' of ${location} is NOT NULL, but dataset '${dataset.name}' lacks it.`);
}
