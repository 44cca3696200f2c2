import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { specFor } from '../config/composition.ts';
import { Faults } from '../config/faults.ts';
import { type JsonSchema, layerSchema } from '../config/schema/json_schema.ts';
import type { Spec } from '../config/schema/spec.ts';
import { SECTIONS } from '../config/settings.ts';
import type { Job } from './jobs.ts';
import { makeFolder } from './make_folder.ts';

const isBuiltIn = (key: string): boolean => Object.hasOwn(SECTIONS, key);

function schemaFor(jobs: readonly Job[], isShared: boolean): JsonSchema {
  const keys = new Map<string, Spec[]>();
  for (const schema of [undefined, ...jobs.map((job) => job.configSchema)]) {
    for (const [key, spec] of specFor(schema, new Faults()).children) {
      if (schema === undefined ? !keys.has(key) : !isBuiltIn(key)) keys.set(key, [...(keys.get(key) ?? []), spec]);
    }
  }
  const isOpen = isShared || jobs.some((job) => job.configSchema === undefined);
  return layerSchema(keys, (key) => isOpen && !isBuiltIn(key));
}

/** Writes a JSON Schema for the shared files and one for each job's own. Gives their paths. */
export function writeEditorSchemas(folder: string, jobs: readonly Job[]): string[] {
  const schemas = [
    ['config', schemaFor(jobs, true)] as const,
    ...jobs.map((job) => [`jobs/${job.name}`, schemaFor([job], false)] as const),
  ];
  return schemas.map(([name, schema]) => {
    const file = join(folder, `${name}.schema.json`);
    makeFolder(dirname(file));
    writeFileSync(file, `${JSON.stringify(schema, null, 2)}\n`);
    return file;
  });
}
