import { createHash } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { messageOf } from '../errors/errors.ts';
import { makeFolder } from '../project/make_folder.ts';
import type { PreparedRun } from './prepared_run.ts';
import type { StartedRecord } from './record.ts';

const SPEC = 'https://openlineage.io/spec';
const EVENT_TYPES = { succeeded: 'COMPLETE', failed: 'FAIL', stopped: 'ABORT' } as const;
const COLLECTOR_TIMEOUT_MS = 2000;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** A version 7 UUID, as OpenLineage recommends, that ends in the run's own id. */
function uuidOf({ run_id, started_at }: StartedRecord): string {
  const time = Date.parse(started_at).toString(16).padStart(12, '0');
  const hash = createHash('sha256').update(run_id).digest('hex');
  const end = /^[0-9a-f]{12}$/.test(run_id) ? run_id : hash.slice(-12);
  return `${time.slice(0, 8)}-${time.slice(8)}-7${hash.slice(0, 3)}-8${hash.slice(3, 6)}-${end}`;
}

const DATABASES: Readonly<Record<string, readonly [scheme: string, port: number]>> = {
  postgres: ['postgres', 5432],
  postgresql: ['postgres', 5432],
  mysql: ['mysql', 3306],
};

/** Names a dataset by where it is, as OpenLineage's conventions do, so that other tools' events join up with ours. */
function datasetAt(location: string): { namespace: string; name: string } {
  const url = /^(?:jdbc:)?(\w+):\/\/(?:[^/]*@)?([^/?#]*)\/?([^?#]*)[^#]*(?:#(.*))?$/s.exec(location);
  if (!url) return { namespace: 'file', name: location };
  const [, scheme = '', host = '', path = '', table] = url;
  const database = DATABASES[scheme];
  if (database) {
    const namespace = `${database[0]}://${/:\d+$/.test(host) ? host : `${host}:${database[1]}`}`;
    return { namespace, name: table === undefined ? path : `${path}.${table}` };
  }
  if (scheme.startsWith('s3')) return { namespace: `s3://${host}`, name: path };
  return { namespace: `${scheme}://${host}`, name: scheme === 'gs' ? path : `/${path}` };
}

function eventOf({ loaded, options }: PreparedRun, record: StartedRecord, moment: 'start' | 'end'): object {
  const producer = `pkg:npm/job-submitter@${record.code.submitter_version}`;
  const facet = (name: string, version: string, fields: object): object => ({
    _producer: producer,
    _schemaURL: `${SPEC}/facets/${version}/${name}.json#/$defs/${name}`,
    ...fields,
  });
  const parentId = (options.variables ?? process.env).OPENLINEAGE_PARENT_ID ?? '';
  const [, parentNamespace, parentJob, parentRun = ''] = /^(.+)\/([^/]+)\/([^/]+)$/.exec(parentId) ?? [];
  const parent = { run: { runId: parentRun }, job: { namespace: parentNamespace, name: parentJob } };
  const error = record.error && { message: record.error.message, programmingLanguage: 'JavaScript' };
  const written = new Map<string, number>();
  for (const { location, rows } of record.outputs) written.set(location, (written.get(location) ?? 0) + rows);
  return {
    eventType: moment === 'start' ? 'START' : EVENT_TYPES[record.status],
    eventTime: moment === 'start' ? record.started_at : record.finished_at,
    producer,
    schemaURL: `${SPEC}/2-0-2/OpenLineage.json#/$defs/RunEvent`,
    run: {
      runId: uuidOf(record),
      facets: {
        nominalTime: facet('NominalTimeRunFacet', '1-0-1', {
          nominalStartTime: record.window.start,
          nominalEndTime: record.window.end,
        }),
        ...(UUID.test(parentRun) && { parent: facet('ParentRunFacet', '1-2-0', parent) }),
        ...(error && { errorMessage: facet('ErrorMessageRunFacet', '1-0-1', error) }),
      },
    },
    job: {
      namespace: loaded.settings.run.lineage.namespace,
      name: [record.env, record.namespace, record.job.replaceAll('/', '.')].filter((part) => part !== null).join('.'),
    },
    inputs: [...new Set(record.inputs.map(({ location }) => location))].map(datasetAt),
    outputs: Array.from(written, ([location, rowCount]) => ({
      ...datasetAt(location),
      outputFacets: { outputStatistics: facet('OutputStatisticsOutputDatasetFacet', '1-0-2', { rowCount }) },
    })),
  };
}

/** Sends a run's OpenLineage event to each configured place. A place that fails costs a warning, never the run. */
export async function emitLineage(run: PreparedRun, record: StartedRecord, moment: 'start' | 'end'): Promise<void> {
  const { url, endpoint, api_key, file } = run.loaded.settings.run.lineage;
  const body = JSON.stringify(eventOf(run, record, moment));
  const append = async (path: string): Promise<void> => {
    makeFolder(dirname(path));
    await appendFile(path, `${body}\n`);
  };
  const post = async (base: string): Promise<void> => {
    const response = await fetch(`${base.replace(/\/+$/, '')}/${endpoint.replace(/^\/+/, '')}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(api_key && { authorization: `Bearer ${api_key}` }) },
      body,
      signal: AbortSignal.timeout(COLLECTOR_TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`it answered ${response.status}`);
  };
  const warn = (place: string) => (error: unknown) => {
    const cause = error instanceof Error ? (error.cause ?? error) : error;
    run.logger.warn(`The lineage event did not reach ${place}: ${messageOf(cause)}`);
  };
  await Promise.all([
    file && append(resolve(run.project.baseDir, file)).catch(warn(file)),
    url && post(url).catch(warn(url)),
  ]);
}
