import { engine } from '../config/sections/engine.ts';
import type { EngineSettings } from '../engines/engine.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';

export type EngineChoice = Pick<EngineSettings, 'type' | 'remote'>;

/** The engine that `SUBMIT_TEST_ENGINE` names. No config decides this, so a test never reaches a cluster by chance. */
export function testEngine(): EngineChoice {
  const { SUBMIT_TEST_ENGINE: asked, SPARK_REMOTE: remote } = process.env;
  const type = engine.type.format.find((known) => known === (asked || engine.type.default));
  if (!type) throw new UsageError(`SUBMIT_TEST_ENGINE: ${unknownName('engine', String(asked), engine.type.format)}`);
  if (type === engine.type.default) return { type, remote: null };
  if (remote) return { type, remote };
  throw new UsageError(
    `SUBMIT_TEST_ENGINE is ${type}, so SPARK_REMOTE must name a server, such as sc://localhost:15002.`,
  );
}
