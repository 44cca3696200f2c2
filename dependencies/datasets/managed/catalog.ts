import { UsageError } from '../../errors/errors.ts';
import { chosenStorage } from '../tables/chosen_storage.ts';
import { tableParts } from '../tables/table_names.ts';
import { managedStorage } from './storage.ts';

/** A catalog, a schema and a table, and room for the nested namespaces that some catalogs have. */
const MOST_PARTS = 8;

export const catalogStorage = chosenStorage(async ({ name, location }, scope) => {
  const { catalog } = await scope.engine.tables();
  if (catalog) return managedStorage(catalog, (dataset) => ({ parts: tableParts(dataset, MOST_PARTS) }));
  throw new UsageError(
    `Dataset '${name}' is the table ${location} in Spark's catalog, which only engine=spark reaches. ` +
      `For a table in a database, set datasets.${name}.url too.`,
  );
});
