import type { ScanDialect } from '../sql/conversion.ts';
import { identifier, stringSql as text, typeSql } from './syntax.ts';

export const scanDialect: ScanDialect = {
  identifier,
  text,
  type: typeSql,
  matches: (sql, pattern) => `(${sql} RLIKE ${text(`\\A(?:${pattern})\\z`)})`,
  fromBase64: (sql) => `unbase64(${sql})`,
  fromUtf8: (sql) => `try_validate_utf8(CAST(${sql} AS STRING))`,
  transform: (list, variable, body) => `transform(${list}, ${variable} -> ${body})`,
  forAll: (list, variable, test) => `forall(${list}, ${variable} -> ${test})`,
  struct: (fields) => `named_struct(${fields.map(([name, sql]) => `${text(name)}, ${sql}`).join(', ')})`,
  fail: (message) => `raise_error(${message})`,
};
