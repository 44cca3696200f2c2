import { isFloating } from '../../plan/types.ts';
import type { RelationDialect } from '../sql/relation_dialect.ts';
import { expressionSql, identifier, typeSql } from './expression.ts';
import { sortKey } from './functions/logic.ts';

export const dialect: RelationDialect = {
  quoted: /[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|\$(?<tag>[\p{L}_][\p{L}\p{N}_]*|)\$.*?\$\k<tag>\$/su,
  identifier,
  expression: expressionSql,
  barrier: 'MATERIALIZED',
  sortKey,
  // Both engines put -0.0 and 0.0 in one group, which Spark shows as 0.0.
  groupKey: (sql, type) => (isFloating(type) ? `(${sql}) + CAST(0 AS ${typeSql(type)})` : sql),
  explode(array, outer) {
    const padded = (list: string): string =>
      outer ? `CASE WHEN len(${array}) > 0 THEN ${list} ELSE [NULL] END` : list;
    return {
      position: `CAST(unnest(${padded(`range(len(${array}))`)}) AS INTEGER)`,
      value: `unnest(${padded(array)})`,
      lateral: '',
    };
  },
  distribution: () => undefined,
};
