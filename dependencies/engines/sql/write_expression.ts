import { QueryError } from '../../errors/errors.ts';
import { type Expression, type ExpressionOf, isVolatile, type WindowDefinition } from '../../plan/expressions.ts';
import type { FunctionName } from '../../plan/functions/signatures.ts';
import { constantOf } from '../../plan/literal.ts';
import type { DataType } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';
import type { Argument, Entry } from './function_table.ts';

/** Gives the SQL for a column of the input, which must need no brackets. */
export type ColumnSql = (name: string, side?: 'left' | 'right') => string;

/** Where the engines' SQL for expressions differs. */
export interface ExpressionDialect {
  readonly engine: string;
  readonly functions: Readonly<Record<FunctionName, Entry>>;
  literal(value: Value, type: DataType): string;
  cast(operand: Argument, to: DataType, onError: 'fail' | 'null'): string;
  /** What to sort by for Spark's order of these values. */
  sortKey(value: Argument): string;
  /** The SQL of a call or a cast that can be null, made to keep its type. */
  keepType(sql: string, type: DataType, outermost: boolean): string;
  udf(name: string, args: readonly Argument[]): string;
  /** SQL that computes each value once, for a body that names it many times. */
  bind(values: readonly string[], body: (names: readonly string[]) => string): string;
}

/** An argument up to this long is copied, which is fastest. A longer one is bound, so that nesting stays linear. */
const LONGEST_COPIED = 160;

/** Templates write these in place of their arguments. No SQL holds a NUL otherwise. */
const PLACEHOLDER = /\0(\d+)\0/g;

function frameBound(offset: number | null, unbounded: string): string {
  if (offset === null) return `UNBOUNDED ${unbounded}`;
  return offset === 0 ? 'CURRENT ROW' : `${Math.abs(offset)} ${offset < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
}

/** The expression as SQL that needs no brackets, of a size linear in its own. */
export function writeExpression(root: Expression, dialect: ExpressionDialect, column: ColumnSql): string {
  function fill(operands: readonly Expression[], template: (args: Argument[]) => string, mayBind = true): string {
    const text = template(
      operands.map((node, at) => {
        const { type, nullable } = node;
        return { type, nullable, value: constantOf(node), node, toString: () => `\0${at}\0` };
      }),
    );
    const uses = operands.map(() => 0);
    for (const [, at] of text.matchAll(PLACEHOLDER)) uses[Number(at)] = (uses[Number(at)] ?? 0) + 1;
    const parts = operands.map((node, at) => {
      const sql = uses[at] === 0 ? '' : write(node);
      const repeated = mayBind && Number(uses[at]) > 1 && node.kind !== 'literal' && node.kind !== 'lambda';
      return { sql, bound: repeated && (sql.length > LONGEST_COPIED || isVolatile(node)) };
    });
    const bound = parts.filter((part) => part.bound);
    const body = (names: readonly string[]): string => {
      const texts = parts.map((part) => names[bound.indexOf(part)] ?? part.sql);
      return text.replace(PLACEHOLDER, (_, at: string) => `${texts[Number(at)]}`);
    };
    const values = bound.map((part) => part.sql);
    return bound.length === 0 ? body([]) : dialect.bind(values, body);
  }

  function overClause({ partitionBy, orderBy, frame }: WindowDefinition): string {
    const keys = orderBy.map(({ expression, descending, nullsFirst }) => {
      const key = fill([expression], (args) => args.map(dialect.sortKey).join());
      return `${key} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
    });
    const bounds = frame && `${frameBound(frame.start, 'PRECEDING')} AND ${frameBound(frame.end, 'FOLLOWING')}`;
    const clauses = [
      partitionBy.length > 0 && `PARTITION BY ${partitionBy.map(write).join(', ')}`,
      keys.length > 0 && `ORDER BY ${keys.join(', ')}`,
      frame && `${frame.unit.toUpperCase()} BETWEEN ${bounds}`,
    ];
    return ` OVER (${clauses.filter(Boolean).join(' ')})`;
  }

  function invoke(node: ExpressionOf<'call' | 'aggregate' | 'window'>, over = ''): string {
    const entry = dialect.functions[node.name];
    if (typeof entry === 'string') return `${entry}(${node.args.map(write).join(', ')})${over}`;
    if (typeof entry === 'object') {
      throw new QueryError('UNSUPPORTED_FEATURE', `${node.name} does not run on ${dialect.engine}: ${entry.refused}.`);
    }
    const template = (args: Argument[]): string => {
      const sql = entry(...args);
      return typeof sql === 'string' ? sql : sql({ type: node.type, over });
    };
    // An aggregate's argument has a value for each row, so it cannot be bound outside. Aggregates do not nest.
    return fill(node.args, template, node.kind === 'call');
  }

  function write(node: Expression): string {
    const sql = writeNode(node);
    const computed = node.kind === 'call' || node.kind === 'cast';
    return computed && node.nullable ? dialect.keepType(sql, node.type, node === root) : sql;
  }

  function writeNode(node: Expression): string {
    switch (node.kind) {
      case 'column':
        return column(node.name, node.side);
      case 'literal':
        return dialect.literal(node.value, node.type);
      case 'variable':
        return node.name;
      case 'lambda':
        // The template of the function that takes it declares the variables.
        return write(node.body);
      case 'cast':
        return fill([node.operand], (args) => args.map((arg) => dialect.cast(arg, node.type, node.onError)).join());
      case 'udf':
        return fill(node.args, (args) => dialect.udf(node.udf.name, args));
      case 'call':
      case 'aggregate':
        return invoke(node);
      case 'window':
        if (node.over) return invoke(node, overClause(node.over));
        throw new QueryError('WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE', `${node.name}() needs .over(window).`);
    }
  }

  return write(root);
}
