import { QueryError } from '../../errors/errors.ts';
import type { Expression } from '../../plan/expressions.ts';
import { type ColumnSql, type ExpressionDialect, writeExpression } from '../sql/write_expression.ts';
import { functions } from './functions/table.ts';
import { identifier, literalSql, typeSql } from './syntax.ts';

export { identifier, literalSql, stringSql, typeSql } from './syntax.ts';

export const expressionDialect: ExpressionDialect = {
  engine: 'Spark',
  functions,
  literal: literalSql,
  cast: (operand, to, onError) => `${onError === 'null' ? 'TRY_CAST' : 'CAST'}(${operand} AS ${typeSql(to)})`,
  sortKey: String,
  keepType: (sql) => sql,
  udf: (name) => {
    throw new QueryError('UNSUPPORTED_FEATURE', `On Spark, the UDF ${name} cannot run here. Give it a column first.`);
  },
  bind: (values, body) => {
    const names = values.map((_, at) => `__0.col${at + 1}`);
    const packed = values.map((value, at) => `'col${at + 1}', ${value}`).join(', ');
    return `transform(array(named_struct(${packed})), __0 -> ${body(names)})[0]`;
  },
};

/** The expression in Spark's SQL. */
export function expressionSql(expression: Expression, column: ColumnSql = identifier): string {
  return writeExpression(expression, expressionDialect, column);
}
