import type { Relation } from '../../plan/relations.ts';
import { STRING } from '../../plan/types.ts';
import type { WantedColumn } from '../tables.ts';
import { Converter, type ScanDialect } from './conversion.ts';

/** A column that needs no test stays a plain reference, so that the engine can still push filters down to it. */
export function convertedRows(input: Relation, columns: readonly WantedColumn[], dialect: ScanDialect): Relation {
  const converter = new Converter(dialect);
  const list = columns.map(({ field, stored, complaint, quotable }) => {
    const name = dialect.identifier(field.name);
    if (!stored) return `${converter.cast('NULL', field.type)} AS ${name}`;
    const column = dialect.identifier(stored.name);
    const { value, tests } = converter.convert(column, stored.type, {
      ...field,
      nullable: field.nullable || !stored.nullable,
    });
    if (tests.length === 0) return `${value} AS ${name}`;
    const shown = quotable ? `substring(${converter.cast(column, STRING)}, 1, 200)` : dialect.text('(personal)');
    const found = `CASE WHEN ${column} IS NULL THEN 'null' ELSE ${shown} END`;
    const failure = dialect.fail(`${dialect.text(`[BAD_DATA] ${complaint}`)} || ${found}`);
    return `CASE WHEN ${tests.join(' AND ')} THEN ${value} ELSE ${failure} END AS ${name}`;
  });
  const schema = columns.map(({ field }) => field);
  return { kind: 'wrap', schema, before: `SELECT ${list.join(', ')} FROM `, input, after: '' };
}
