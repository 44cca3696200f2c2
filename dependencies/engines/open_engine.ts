import type { Engine, EngineOptions, EngineSettings } from './engine.ts';

type EngineModule = { open(options: EngineOptions): Promise<Engine> };

const ENGINES: Record<EngineSettings['type'], () => Promise<EngineModule>> = {
  duckdb: () => import('./duckdb/engine.ts'),
  spark: () => import('./spark/engine.ts'),
};

export async function openEngine(options: EngineOptions): Promise<Engine> {
  return (await ENGINES[options.settings.type]()).open(options);
}
