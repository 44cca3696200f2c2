import type { DatabaseAddress } from '../../engines/databases.ts';
import { BadDataError, messageOf, QueryError, TryLaterError, UsageError } from '../../errors/errors.ts';
import type { BoundDataset } from '../storage.ts';
import { addressText } from './address.ts';

const DENIED =
  /authentication failed|no password supplied|Access denied|command denied|permission denied|must be owner|pg_hba|Unknown database|(database|role|schema) ".*" does not exist|readonly database|read-only transaction|not a database|unable to open database/i;
const UNREACHABLE =
  /Connection (attempt failed|refused|reset|timed out)|Can't connect|could not translate host|Unknown (MySQL )?server host|timeout expired|Communications link failure|Lost connection|server has gone away|closed the connection|terminating connection|too many (clients|connections)|system is (starting up|shutting down)/i;
const RIVAL =
  /submit_conflict|Subquery returns more than 1 row|integer overflow$|deadlock|could not serialize|Lock wait timeout|Record has changed|database is locked|(relation|table) .* already exists|pg_type_typname|submit_writes(_pkey|\.receipt)|Duplicate entry '[0-9a-f]{64}'/im;
const REFUSED_ROW =
  /violates|Duplicate entry|constraint.* fail|cannot be null|default value|too long|out of range|overflow|Incorrect .* value|Data truncat|invalid input|invalid byte|datatype mismatch|Could not (convert|cast)|NULL-byte/i;

/** Throws a better error for what a database said. */
export type Explain = (error: unknown) => never;

/** The database's own words, without the statement that an engine quotes around them. */
function reasonOf(error: unknown): string {
  return messageOf(error)
    .replace(/Failed to (run|execute|prepare|finalize) (query|COPY|statement)?\s*".*":/is, '')
    .replace(/Batch entry \d+ .* was aborted:/s, '')
    .replace(/^(\[\w+[\w.]*\] )?(\w+ )*Error:\s*/, '')
    .replace(/Call getNextException.*/s, '')
    .trim();
}

/** Says what failed, and by the exit code whether a later run may do better. */
export function explained(error: unknown, dataset: BoundDataset, address: DatabaseAddress, isWrite: boolean): unknown {
  if (!(error instanceof QueryError)) return error;
  const password = address.kind === 'sqlite' ? undefined : address.password;
  const reason = password ? reasonOf(error).replaceAll(password, '***') : reasonOf(error);
  const where = `the database ${addressText(address)} of dataset '${dataset.name}'`;
  if (DENIED.test(reason)) return new UsageError(`Access to ${where} failed: ${reason}`);
  if (UNREACHABLE.test(reason)) return new TryLaterError(`Could not reach ${where}: ${reason}`);
  if (isWrite && RIVAL.test(reason)) {
    return new TryLaterError(`Another writer changed ${dataset.location} meanwhile, so this write was not made.`);
  }
  if (isWrite && REFUSED_ROW.test(reason)) {
    // Databases quote the row at fault.
    const told = dataset.personal.length > 0 ? `${REFUSED_ROW.exec(reason)?.[0]} (the row is personal)` : reason;
    return new BadDataError(`A row was refused by ${where}, and ${dataset.location} is as it was: ${told}`);
  }
  return new QueryError(undefined, `In ${where}: ${reason}`);
}
