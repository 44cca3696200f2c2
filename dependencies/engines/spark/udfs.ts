import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { QueryError, UsageError } from '../../errors/errors.ts';
import type { Udf } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import { BOOLEAN, type Field } from '../../plan/types.ts';
import { type PortableUdf, toPortable } from '../udf/portable.ts';
import type { RemoteSession } from './connect/session.ts';
import { identifier, stringSql } from './expression.ts';
import { type Call, liftUdfs } from './udf_lifting.ts';
import { SEPARATOR, scriptFor } from './udf_script.ts';
import { fromWireSql, toWireSql, tupleType, wireTypeSql } from './udf_wire.ts';

const ROW_FORMAT = `ROW FORMAT DELIMITED FIELDS TERMINATED BY '${SEPARATOR}'`;

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Spark gives this to bash, in a folder that holds the session's files or the folders of all sessions. */
function commandFor(script: string, node: string): string {
  // `Date` and `Intl` then behave as they do in the submitter, and so as on the embedded engine.
  const { timeZone = 'UTC', locale } = new Intl.DateTimeFormat().resolvedOptions();
  const run = `TZ=${shellWord(timeZone)} LC_ALL=${shellWord(locale.replaceAll('-', '_'))} exec ${shellWord(node)}`;
  return `for f in ${script} */${script}; do [ -f "$f" ] && ${run} "$f"; done; echo 'No ${script} here' >&2; exit 1`;
}

function pipeStep(input: Relation, calls: readonly Call[], place: Field | undefined, command: string): Relation {
  const own = input.schema.slice(0, -calls.length);
  const passing = [...own, ...(place ? [place] : [])];
  const values = passing.map((field) => (field === place ? 'monotonically_increasing_id()' : identifier(field.name)));
  // A struct needs a field, even where no column passes.
  const types = [...passing.map((field) => field.type), BOOLEAN];
  const row = `named_struct(${types.map((type, at) => `'f${at}', ${toWireSql(values[at] ?? 'NULL', type)}`)})`;
  const sent = [row, ...input.schema.slice(own.length).map(({ name, type }) => toWireSql(identifier(name), type))];
  const received = [tupleType(types), ...calls.map(({ answer }) => answer.type)];
  const columns = [
    ...passing.map(({ name, type }, at) => `${fromWireSql(`t.w0.f${at}`, type)} AS ${identifier(name)}`),
    ...calls.map(({ answer }, at) => `${fromWireSql(`t.w${at + 1}`, answer.type)} AS ${identifier(answer.name)}`),
  ];
  const parsed = received.map(
    (type, at) => `from_json(j${at}, '${wireTypeSql(type)}', map('mode', 'FAILFAST')) w${at}`,
  );
  const transform =
    `TRANSFORM (${sent.map((sql) => `to_json(${sql})`).join(', ')}) ${ROW_FORMAT} USING ${stringSql(command)} ` +
    `AS (${received.map((_, at) => `j${at} STRING`).join(', ')}) ${ROW_FORMAT}`;
  return {
    kind: 'wrap',
    schema: [...passing, ...calls.map(({ answer }) => answer)],
    before: `SELECT ${columns.join(', ')} FROM (SELECT ${parsed.join(', ')} FROM (SELECT ${transform} FROM `,
    input,
    after: ')) t',
  };
}

/** Sends UDFs to one session's executors. */
export class UdfShipper {
  readonly #session: RemoteSession;
  readonly #prefix: string;
  readonly #node: string;
  readonly #uploads = new Map<string, Promise<void>>();

  /** `prefix` is the session's own, since a file of another session's may go at any time. */
  constructor(session: RemoteSession, prefix: string, node: string) {
    this.#session = session;
    this.#prefix = prefix;
    this.#node = node;
    session.translators.add((message) => {
      if (!/Subprocess exited with status 12[67]\b/.test(message)) return undefined;
      const advice =
        'Install Node.js 20.19 or later on each, and name it in engine.executor_node if it is not on the PATH.';
      return new UsageError(`Spark's executors cannot start '${node}', which runs UDFs. ${advice}`);
    });
  }

  async #upload(name: string, script: string): Promise<void> {
    const data = Buffer.from(script);
    const artifact = { name: `files/${name}`, data: { data, crc: crc32(data) } };
    const { artifacts } = await this.#session.call('AddArtifacts', { batch: { artifacts: [artifact] } });
    if (!artifacts?.[0]?.is_crc_successful) throw new QueryError(undefined, "A UDF's code reached Spark damaged.");
  }

  /** Gives the plan with its UDFs as steps that pipe rows through Node.js. */
  async ship(plan: Relation): Promise<Relation> {
    const portables = new Map<Udf, PortableUdf>();
    const portableOf = ({ udf }: Call): PortableUdf => {
      const portable = portables.get(udf) ?? toPortable(udf);
      portables.set(udf, portable);
      return portable;
    };
    const scripts = new Map<string, string>();
    const lifted = await liftUdfs(plan, (input, calls, place) => {
      const script = scriptFor(calls.map(portableOf));
      const name = `${this.#prefix}_${createHash('sha256').update(script).digest('hex').slice(0, 16)}.cjs`;
      scripts.set(name, script);
      return pipeStep(input, calls, place, commandFor(name, this.#node));
    });
    for (const [name, script] of scripts) {
      if (!this.#uploads.has(name)) this.#uploads.set(name, this.#upload(name, script));
      await this.#uploads.get(name);
    }
    return lifted;
  }
}
