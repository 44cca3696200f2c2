import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import type { Window } from '../time/window.ts';
import type { ConfigRequest } from './request.ts';
import { SECTIONS, type Settings } from './settings.ts';

export interface LoadedConfig {
  readonly env: string;
  /** What the job gets, deeply frozen. */
  readonly config: Readonly<Record<string, unknown>>;
  readonly settings: Settings;
  readonly window: Window;
  /** The config with its secrets masked, for records. */
  readonly masked: Readonly<Record<string, unknown>>;
  /** Hides the config's secrets in any text. */
  mask(text: string): string;
  readonly warnings: readonly string[];
}

// TODO: the layers, provenance and validation replace this first sketch.
type Tree = Record<string, unknown>;
const isTree = (value: unknown): value is Tree => typeof value === 'object' && value !== null && !Array.isArray(value);
const defaultsOf = (entry: unknown): unknown =>
  !isTree(entry)
    ? entry
    : 'default' in entry
      ? entry.default
      : Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, defaultsOf(value)]));
const merge = (low: unknown, high: unknown): unknown =>
  isTree(low) && isTree(high)
    ? { ...low, ...Object.fromEntries(Object.entries(high).map(([key, value]) => [key, merge(low[key], value)])) }
    : high;

export function listEnvironments(confDir: string): string[] {
  const folder = join(confDir, 'env');
  return existsSync(folder) ? readdirSync(folder).map((name) => name.replace(/\.\w+$/, '')) : [];
}

export async function loadConfig(request: ConfigRequest): Promise<LoadedConfig> {
  const env = request.env ?? 'local';
  const variables = request.variables ?? process.env;
  let tree = merge(defaultsOf(SECTIONS), defaultsOf(request.schema ?? {}));
  for (const name of ['config', `jobs/${request.job}/config`, `env/${env}`, `jobs/${request.job}/${env}`]) {
    const file = join(request.confDir ?? join(request.projectDir, 'configs'), `${name}.yaml`);
    if (existsSync(file)) tree = merge(tree, parse(readFileSync(file, 'utf8')) ?? {});
  }
  for (const { text } of request.overrides ?? []) {
    const [, key = '', value = ''] = /^\+*([^=]*)=(.*)$/.exec(text) ?? [];
    tree = merge(
      tree,
      key.split('.').reduceRight((inner: unknown, name) => ({ [name]: inner }), parse(value)),
    );
  }
  const expand = (text: string): string =>
    text
      .replaceAll('${run:env}', env)
      .replace(/\$\{oc\.env:(\w+),([^}]*)\}/g, (_, name: string, fallback: string) => variables[name] ?? fallback);
  const text = expand(JSON.stringify(tree));
  const config = JSON.parse(text.replaceAll('${storage.root}', JSON.parse(text).storage.root));
  const day = 86_400_000;
  const start = new Date(request.time?.windowStart ?? Math.floor(Date.now() / day - 1) * day);
  const window = { start, end: new Date(start.getTime() + day) };
  return { env, config, settings: config, window, masked: config, mask: (shown) => shown, warnings: [] };
}
