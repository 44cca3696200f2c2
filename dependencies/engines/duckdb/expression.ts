import type { Expression } from '../../plan/expressions.ts';
import { type DataType, isFloating, isIntegral } from '../../plan/types.ts';
import { type ColumnSql, type ExpressionDialect, writeExpression } from '../sql/write_expression.ts';
import { aggregates } from './functions/aggregates.ts';
import { arithmetic } from './functions/arithmetic.ts';
import { arrays } from './functions/arrays.ts';
import { castSql } from './functions/casts.ts';
import { datetimes } from './functions/datetimes.ts';
import { hashes } from './functions/hashes.ts';
import { higherOrder } from './functions/higher_order.ts';
import { json } from './functions/json.ts';
import { logic, sortKey } from './functions/logic.ts';
import { maps } from './functions/maps.ts';
import { maths } from './functions/maths.ts';
import { regexes } from './functions/regexes.ts';
import { strings } from './functions/strings.ts';
import { as, identifier, literalSql, structSql } from './syntax.ts';

export { identifier, literalSql, stringSql, typeSql } from './syntax.ts';

/** Some of DuckDB's functions give an untyped null for a constant that is null, which a file would store as an integer. */
function keepType(sql: string, type: DataType, outermost: boolean): string {
  const plainOperator = sql.startsWith('(') && (type.kind === 'boolean' || isIntegral(type) || isFloating(type));
  const typed = plainOperator || sql.startsWith('CAST(');
  return !typed && (outermost || sql.includes('(NULL AS ')) ? as(sql, type) : sql;
}

export const expressionDialect: ExpressionDialect = {
  engine: 'DuckDB',
  functions: {
    ...logic,
    ...arithmetic,
    ...maths,
    ...strings,
    ...regexes,
    ...datetimes,
    ...arrays,
    ...maps,
    ...higherOrder,
    ...json,
    ...hashes,
    ...aggregates,
  },
  literal: literalSql,
  cast: (operand, to, onError) => castSql(operand, operand.type, to, onError),
  sortKey: (value) => sortKey(value, value.type),
  keepType,
  udf: (name, args) => `${identifier(name)}(${args.join(', ')})`,
  bind: (values, body) => {
    if (values.length === 1) return `list_transform([${values[0]}], lambda __0: ${body(['__0'])})[1]`;
    const packed = structSql(values.map((value, at) => [`v${at}`, value]));
    return `list_transform([${packed}], lambda __0: ${body(values.map((_, at) => `__0.v${at}`))})[1]`;
  },
};

/** The expression in DuckDB's SQL, with Spark's meaning. */
export function expressionSql(expression: Expression, column: ColumnSql = identifier): string {
  return writeExpression(expression, expressionDialect, column);
}
