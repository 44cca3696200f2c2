import type { LoadedConfig } from '../config/load_config.ts';
import type { LogStream } from '../logs/create_logger.ts';
import { openLogs } from '../logs/open_logs.ts';
import type { Project } from '../project/project.ts';
import { type OpenSession, openSession } from './session.ts';

interface ReadOnlyOptions {
  readonly signal: AbortSignal;
  readonly logs?: LogStream | undefined;
  readonly namespace?: string | undefined;
}

/** A session for a command that looks at data: it is no run, and it changes nothing. */
export function openReadOnly(
  command: string,
  { baseDir }: Project,
  { env, window, settings, mask }: LoadedConfig,
  { signal, logs, namespace }: ReadOnlyOptions,
): Promise<OpenSession> {
  const context = { job: command, runId: env, env, window };
  return openSession({
    ...openLogs({ ...settings.log, ...context, mask, stream: logs ?? process.stderr }),
    ...{ context, settings, signal, namespace, baseDir, dryRun: true },
    ledger: { inputs: [], outputs: [], checks: [] },
    track: (_label, work) => work(),
  });
}
