import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { formatInstant, strftime } from '../../time/format.ts';
import type { Window } from '../../time/window.ts';
import type { Choice } from '../compose/defaults_entries.ts';
import { readText } from '../files/read_text.ts';
import { isNull, listNode, type MapNode, type Node, scalarNode, textOf } from '../nodes.ts';
import type { ConfigRequest, Variables } from '../request.ts';
import type { Secrets } from '../secrets.ts';
import { parseSequence } from '../syntax/values.ts';
import { variable } from '../variables.ts';
import { type Call, finalText, isUnknown, type Resolver, unknownValue } from './interpolator.ts';

export interface Surroundings {
  readonly request: ConfigRequest;
  readonly env: string;
  readonly variables: Variables;
  readonly chosen: ReadonlyMap<string, Choice>;
  readonly now: Date;
  readonly secrets: Secrets;
  /** Gains each variable and secret file that `withoutSecrets` excused. */
  readonly needs: Set<string>;
  /** `undefined` after a fault in the window's settings. */
  window(): (Window & { readonly timezone: string }) | undefined;
}

// With the spaces that schedulers' templates have, and generated passwords lack.
const UNRENDERED = /(?<!\\)\{\{ [^{}]{1,200} \}\}/;

/** A resolver whose first argument is a text. `usage` shows all of its arguments. */
function resolver(usage: string, work: (text: string, call: Call) => Node): [string, Resolver] {
  const [name = '', parameters = ''] = usage.split(':');
  const run: Resolver = (call) => {
    const first = call.argument(0);
    if (first?.kind !== 'scalar' || call.count > parameters.split(',').length) {
      throw new UsageError(`Write \${${usage}}, and quote an argument that holds a comma.`);
    }
    return first.unknown ? first : work(textOf(first), call);
  };
  return [name, run];
}

function fact(name: string, facts: ReadonlyMap<string, string | undefined>, { origin }: Call): Node {
  if (!facts.has(name)) throw new UsageError(unknownName('name', name, [...facts.keys()]));
  const value = facts.get(name);
  return value === undefined ? unknownValue(`<${name}>`, origin) : finalText(value, origin);
}

function mapAt(key: string, call: Call): MapNode {
  const node = call.select(key);
  if (node?.kind !== 'map') throw new UsageError(`${key} is not a map.`);
  return node;
}

function decode(call: Call, secrets: Secrets): Node {
  const given = call.argument(0);
  if (given?.kind !== 'scalar' || call.count > 1) throw new UsageError('Write ${oc.decode:TEXT}, and quote the text.');
  if (isUnknown(given) || typeof given.value !== 'string') return given;
  const [first, second] = parseSequence(given.value, call.origin);
  if (!first || second) throw new UsageError('oc.decode reads one value. Write a list as [a,b].');
  const decoded = call.interpolate(first.node);
  if (given.secret) secrets.hide(decoded);
  return decoded;
}

export function createResolvers(around: Surroundings): Map<string, Resolver> {
  const { request, secrets, needs } = around;
  const excused = (need: string, text: string, { origin }: Call): Node => {
    needs.add(need);
    return unknownValue(text, origin);
  };
  return new Map([
    resolver('oc.env:NAME[,DEFAULT]', (name, call) => {
      const value = variable(around.variables, name);
      if (UNRENDERED.test(value ?? '')) {
        throw new UsageError(`The variable ${name} holds a {{ … }} that nothing has rendered. To keep it, write \\{{.`);
      }
      if (value !== undefined) return finalText(value.replaceAll('\\{{ ', '{{ '), call.origin);
      const fallback = call.argument(1);
      if (fallback?.kind === 'scalar' && !isNull(fallback)) return { ...fallback, value: textOf(fallback) };
      if (fallback) return fallback;
      if (request.withoutSecrets) return excused(`variable ${name}`, `\${oc.env:${name}}`, call);
      throw new UsageError(`The variable ${name} is not set. Set it, or give a default: \${oc.env:${name},DEFAULT}.`);
    }),
    resolver(
      'oc.select:KEY[,DEFAULT]',
      (key, call) => call.select(key) ?? call.argument(1) ?? scalarNode(null, call.origin),
    ),
    ['oc.decode', (call) => decode(call, secrets)],
    resolver('oc.dict.keys:KEY', (key, call) => {
      const keys = [...mapAt(key, call).entries.keys()].map((name) => finalText(name, call.origin));
      return listNode(keys, call.origin);
    }),
    resolver('oc.dict.values:KEY', (key, call) => listNode([...mapAt(key, call).entries.values()], call.origin)),
    resolver('now:FORMAT', (format, { origin }) =>
      finalText(strftime(around.now, format, Intl.DateTimeFormat().resolvedOptions().timeZone), origin),
    ),
    resolver('window:start|end[,FORMAT]', (bound, call) => {
      if (bound !== 'start' && bound !== 'end') throw new UsageError(unknownName('bound', bound, ['start', 'end']));
      const [window, format] = [around.window(), call.argument(1)];
      if (!window) return unknownValue(`<${bound}>`, call.origin);
      const [instant, zone] = [window[bound], window.timezone];
      const text = format?.kind === 'scalar' ? strftime(instant, textOf(format), zone) : formatInstant(instant, zone);
      return finalText(text, call.origin);
    }),
    resolver('run:NAME', (name, call) => {
      const facts = { env: around.env, job: request.job, id: request.runId, project: request.projectDir };
      return fact(name, new Map(Object.entries(facts)), call);
    }),
    resolver('secret_file:PATH', (path, call) => {
      const file = resolve(request.baseDir ?? request.projectDir, path);
      if (request.withoutSecrets && !existsSync(file)) return excused(`file ${path}`, `\${secret_file:${path}}`, call);
      const content = finalText(readText(file, `the secret file ${path}`).replace(/\n$/, ''), call.origin);
      secrets.hide(content);
      return content;
    }),
    resolver('hydra:NAME', (name, call) => {
      const choices = [...around.chosen].map(([key, choice]) => [`runtime.choices.${key}`, String(choice)] as const);
      return fact(name, new Map([['runtime.cwd', process.cwd()], ['job.name', request.job], ...choices]), call);
    }),
  ]);
}
