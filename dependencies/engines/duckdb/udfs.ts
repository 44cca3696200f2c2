import { createHash } from 'node:crypto';
import { DuckDBScalarFunction, DuckDBVector } from '@duckdb/node-api';
import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import { messageOf } from '../../errors/errors.ts';
import { allColumns, drop, filter, trustedProject } from '../../plan/builders.ts';
import { columnOf, unusedName } from '../../plan/columns.ts';
import { type Expression, mapChildren, type Udf } from '../../plan/expressions.ts';
import { type Relation, rewrite } from '../../plan/relations.ts';
import type { DataType } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';
import { rowCaller } from '../udf/call.ts';
import { hasUdf, mapExpressions, udfsOf } from '../udf/find.ts';
import { type PortableUdf, toPortable } from '../udf/portable.ts';
import type { Database } from './database.ts';
import { readStrings, writeStrings } from './udf_strings.ts';
import { readVector, toDuckDbType, toDuckDbValue } from './vectors.ts';

/** The functions that each database has, by name. */
const registered = new WeakMap<Database, Map<string, Promise<void>>>();

function readColumn(input: DataChunk, at: number, type: DataType, count: number): readonly Value[] {
  const vector = duckdb.data_chunk_get_vector(input, at);
  return type.kind === 'string' ? readStrings(vector, count) : readVector(DuckDBVector.create(vector, count), count);
}

function writeColumn(output: Vector, type: DataType, values: readonly Value[]): void {
  if (type.kind === 'string') {
    writeStrings(output, values as (string | null)[]);
    return;
  }
  const vector = DuckDBVector.create(output, values.length);
  for (const [row, value] of values.entries()) vector.setItem(row, toDuckDbValue(value, type));
  vector.flush();
}

function scalarFunction(name: string, { signature, fn }: PortableUdf): DuckDBScalarFunction {
  const { parameters, result } = signature;
  const callRow = rowCaller(signature, fn);
  const scalar = new DuckDBScalarFunction();
  scalar.setName(name);
  for (const { type } of parameters) scalar.addParameter(toDuckDbType(type));
  scalar.setReturnType(toDuckDbType(result.type));
  scalar.setSpecialHandling();
  scalar.setVolatile();
  duckdb.scalar_function_set_function(scalar.scalar_function, (info, input, output) => {
    try {
      const count = duckdb.data_chunk_get_size(input);
      if (count === 0) return;
      const columns = parameters.map(({ type }, at) => readColumn(input, at, type, count));
      const args: Value[] = [];
      const results: Value[] = [];
      for (let row = 0; row < count; row++) {
        for (let at = 0; at < columns.length; at++) args[at] = columns[at]?.[row] ?? null;
        results.push(callRow(args));
      }
      writeColumn(output, result.type, results);
    } catch (error) {
      duckdb.scalar_function_set_error(info, messageOf(error));
    }
  });
  return scalar;
}

async function register(udf: Udf, database: Database): Promise<string> {
  const portable = toPortable(udf);
  const hash = createHash('sha256').update(JSON.stringify(portable.signature)).update(portable.code).digest('hex');
  const name = `_submit_udf_${hash.slice(0, 16)}`;
  const known = registered.get(database) ?? new Map<string, Promise<void>>();
  registered.set(database, known);
  if (!known.has(name)) {
    const registering = database.withConnection(async (connection) => {
      const scalar = scalarFunction(name, portable);
      connection.registerScalarFunction(scalar);
      scalar.destroySync();
    });
    known.set(name, registering);
  }
  await known.get(name);
  return name;
}

/** DuckDB moves a filter below a join, where its UDF would meet rows that the join drops, but it moves no column. */
function pinned(step: Relation): Relation {
  if (step.kind !== 'filter' || !hasUdf(step.condition)) return step;
  const name = unusedName('_keep', step);
  const marked = trustedProject(step.input, [...allColumns(step.input), [name, step.condition]]);
  return drop(filter(marked, columnOf(marked, name)), [name]);
}

/** Makes the plan's UDFs functions of the database, and gives the plan with the names that they have there. */
export async function registerUdfs(plan: Relation, database: Database): Promise<Relation> {
  const renamed = new Map<Udf, Udf>();
  for (const udf of udfsOf(plan)) renamed.set(udf, { ...udf, name: await register(udf, database) });
  const rename = (node: Expression): Expression => {
    const mapped = mapChildren(node, rename);
    return mapped.kind === 'udf' ? { ...mapped, udf: renamed.get(mapped.udf) ?? mapped.udf } : mapped;
  };
  return rewrite(plan, (step) => pinned(mapExpressions(step, rename)));
}
