import type { ValuesOf } from './fields.ts';
import { datasets } from './sections/datasets.ts';
import { engine } from './sections/engine.ts';
import { log } from './sections/log.ts';
import { run } from './sections/run.ts';
import { storage } from './sections/storage.ts';
import { vars } from './sections/vars.ts';
import { window } from './sections/window.ts';

export const SECTIONS = { engine, window, storage, datasets, run, log, vars } as const;

/** The top-level names that are not a job's. */
export const RESERVED: readonly string[] = [...Object.keys(SECTIONS), 'env', 'defaults', 'extends', 'hydra'];

/** The built-in sections of a validated config. */
export type Settings = ValuesOf<Omit<typeof SECTIONS, 'vars'>>;
