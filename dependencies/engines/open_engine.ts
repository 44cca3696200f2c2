import type { Engine, EngineOptions, EngineSettings } from './engine.ts';

type EngineModule = { open(options: EngineOptions): Promise<Engine> };

const ENGINES: Record<EngineSettings['type'], () => Promise<EngineModule>> = {
  duckdb: () => import('./duckdb/engine.ts'),
  spark: () => import('./spark/engine.ts'),
};

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

/** Each part is made once, so that it can remember what it has set up in the engine. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { driver, fileReader, fileWriter, tables } = await (await ENGINES[options.settings.type]()).open(options);
  return { driver, fileReader: once(fileReader), fileWriter: once(fileWriter), tables: once(tables) };
}
