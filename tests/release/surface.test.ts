import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { COMMAND_NAMES, loadCommand } from '../../dependencies/cli/commands.ts';
import { RESERVED, SECTIONS } from '../../dependencies/config/settings.ts';
import { EXIT } from '../../dependencies/errors/errors.ts';
import * as main from '../../dependencies/index.ts';
import * as kit from '../../dependencies/testing/index.ts';
import { checkout } from '../support/folders.ts';
import { testSession } from '../support/session.ts';

/** Types leave no trace at run time, so they are read from the export lists. */
function exportedTypes(file) {
  const text = readFileSync(file, 'utf8');
  const listed = [...text.matchAll(/^export (type )?\{(.*?)\}/gms)].flatMap(([, allTypes, names]) =>
    names.split(',').flatMap((name) => ((allTypes || /\btype /.test(name)) && /(\w+)\s*$/.exec(name)?.[1]) || []),
  );
  const declared = [...text.matchAll(/^export (?:type|interface) (\w+)/gm)].map(([, name]) => name);
  const passedOn = [...text.matchAll(/^export \* from '(.*)'/gm)].map(([, path]) => join(dirname(file), path));
  return [...listed, ...declared, ...passedOn.flatMap(exportedTypes)];
}

function membersOf(value) {
  if (value === null || value === Object.prototype) return [];
  const own = Object.getOwnPropertyNames(value).filter((name) => name !== 'constructor');
  return [...own, ...membersOf(Object.getPrototypeOf(value))];
}

const keysOf = (schema, path = []) =>
  Object.entries(schema).flatMap(([key, entry]) => {
    if (!('default' in entry)) return keysOf(entry, [...path, key]);
    return typeof entry.values === 'object' ? keysOf(entry.values, [...path, key, '*']) : [[...path, key].join('.')];
  });

// What this file lists is released: a line may be added, with `vitest -u`, but none may go.
it('the exports, the command line and the config keys are the released ones', async () => {
  const { session } = await testSession();
  const commands = await Promise.all(COMMAND_NAMES.map(async (name) => [name, await loadCommand(name)]));
  const flagsOf = ({ options }) =>
    Object.entries(options).flatMap(([name, { alias }]) => [`--${name}`, ...(alias ? [`-${alias}`] : [])]);
  const groups = {
    export: Object.keys(main),
    type: exportedTypes(join(checkout, 'dependencies/index.ts')),
    'testing export': Object.keys(kit),
    'testing type': exportedTypes(join(checkout, 'dependencies/testing/index.ts')),
    t: Object.keys(main.t),
    session: membersOf(session),
    frame: membersOf(session.range(1)).filter((name) => name !== 'runner'),
    column: membersOf(main.lit(1)),
    ...Object.fromEntries(commands.map(([name, command]) => [`submit ${name}`, flagsOf(command)])),
    config: keysOf(SECTIONS),
    reserved: RESERVED,
    exit: Object.entries(EXIT).map(([name, code]) => `${code} ${name}`),
  };
  const lines = Object.entries(groups).flatMap(([group, names]) =>
    [...new Set(names)].sort().map((name) => `${group}: ${name}\n`),
  );
  await expect(lines.join('')).toMatchFileSnapshot('fixtures/surface.txt');
});
