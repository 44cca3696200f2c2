import type { RelationDialect } from '../sql/relation_dialect.ts';
import { expressionSql, identifier } from './expression.ts';

export const dialect: RelationDialect = {
  quoted: /[rR]'[^']*'|[rR]"[^"]*"|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`/su,
  identifier,
  expression: expressionSql,
  sortKey: (sql) => sql,
  groupKey: (sql) => sql,
  explode: (array, outer, alias) => ({
    position: `${alias}.pos`,
    value: `${alias}.col`,
    lateral: ` LATERAL VIEW ${outer ? 'OUTER ' : ''}posexplode(${array}) ${alias} AS pos, col`,
  }),
  distribution({ shuffle, count, keys }) {
    const parts = [...(count === undefined ? [] : [count]), ...keys.map(identifier)];
    return `/*+ ${shuffle ? 'REPARTITION' : 'COALESCE'}(${parts.join(', ')}) */`;
  },
};
