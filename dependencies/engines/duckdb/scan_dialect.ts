import type { ScanDialect } from '../sql/conversion.ts';
import { identifier, stringSql as text, typeSql } from './syntax.ts';

export const scanDialect: ScanDialect = {
  identifier,
  text,
  type: typeSql,
  matches: (sql, pattern) => `regexp_full_match(${sql}, ${text(pattern)})`,
  fromBase64: (sql) => `from_base64(${sql})`,
  fromUtf8: (sql) => `try(decode(${sql}))`,
  transform: (list, variable, body) => `list_transform(${list}, lambda ${variable}: ${body})`,
  forAll: (list, variable, test) => `len(list_filter(${list}, lambda ${variable}: NOT (${test}))) = 0`,
  struct: (fields) => `struct_pack(${fields.map(([name, sql]) => `${identifier(name)} := ${sql}`).join(', ')})`,
  fail: (message) => `error(${message})`,
};
