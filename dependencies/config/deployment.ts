import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { configFolders, environmentsIn } from './compose/environments.ts';
import { Tree } from './compose/merge.ts';
import { spellOut } from './compose/shorthands.ts';
import { ValueLayers } from './compose/value_layers.ts';
import { Composition } from './composition.ts';
import type { Faults } from './faults.ts';
import type { ConfigSchema, ValuesOf } from './fields.ts';
import { Interpolator, type Resolver } from './interpolate/interpolator.ts';
import type { Provenance } from './load_config.ts';
import { childOf, childrenOf, copyOf, isNull, type Node, nodeAt, type Path, plainOf } from './nodes.ts';
import type { ConfigRequest, OverrideArgument } from './request.ts';
import { markDeclared } from './schema/checker.ts';
import { defaultsOf, readSchema } from './schema/spec.ts';
import { UndeclaredKeys } from './schema/undeclared.ts';

/** The stem of the file in a config folder. */
export const DEPLOYMENT = 'deployment';

export interface DeploymentRequest<S> {
  /** The job's own config, which gives the environment and which references may name. */
  readonly config: ConfigRequest & { readonly job: string };
  /** Of the deployment. It cannot have `jobs` or `env` at its top. */
  readonly schema: S;
  /** All of the project's, so that a misspelt one under `jobs:` is a fault. */
  readonly jobs: readonly string[];
  /** Of the deployment's keys. */
  readonly overrides?: readonly OverrideArgument[] | undefined;
}

export interface LoadedDeployment<S> {
  readonly env: string;
  readonly values: ValuesOf<S>;
  readonly provenance: Provenance;
  mask(text: string): string;
}

const sameJob = (name: string): string => name.replaceAll('.', '/');

/** Every scheduled run would get the value of the moment of the deploy. */
function refusedResolver(name: string): [string, Resolver] {
  const refuse = (): never => {
    throw new UsageError(
      `\${${name}:…} would be fixed at the deploy. For each run's own value, write \\\${${name}:…}.`,
    );
  };
  return [name, refuse];
}

function checkNames(section: Node | undefined, what: string, known: readonly string[], faults: Faults): void {
  if (!section || isNull(section)) return;
  if (section.kind !== 'map') faults.add(section.origin.place, `This must be a map, by the name of the ${what}.`);
  for (const [name, { origin }] of section.kind === 'map' ? section.entries : []) {
    if (!known.map(sameJob).includes(sameJob(name))) faults.add(origin.place, unknownName(what, name, known));
  }
}

/** The parts of the file that apply, lowest first, in the order of the files of a job's config. */
function partsOf(content: Node, job: string, lineage: readonly string[]): Node[] {
  const forJob = (path: Path): Node[] => {
    const jobs = nodeAt(content, [...path, 'jobs']);
    return [...(jobs ? childrenOf(jobs) : [])].filter(([name]) => sameJob(name) === sameJob(job)).map(([, it]) => it);
  };
  const without = (path: Path, ...keys: string[]): Node[] => {
    const node = nodeAt(content, path);
    if (node?.kind !== 'map') return node ? [node] : [];
    return [{ ...node, entries: new Map([...node.entries].filter(([key]) => !keys.includes(key))) }];
  };
  return [
    ...without([], 'jobs', 'env'),
    ...forJob([]),
    ...lineage.flatMap((env) => without(['env', env], 'jobs')),
    ...lineage.flatMap((env) => forJob(['env', env])),
  ].filter((part) => !isNull(part));
}

/**
 * Composes `deployment.yaml` for one job and environment. Lowest first: the schema's defaults, the file's top,
 * `jobs.<job>`, `env.<env>`, `env.<env>.jobs.<job>`, and the overrides. An environment comes after those it extends.
 */
export function loadDeployment<S extends ConfigSchema>(request: DeploymentRequest<S>): LoadedDeployment<S> {
  const composition = new Composition(request.config, false);
  const { faults, secrets, files } = composition;
  const resolvers = new Map([...composition.resolvers, ...['window', 'now'].map(refusedResolver)]);
  const spec = readSchema(request.schema, 'deployment schema', faults);
  const folders = configFolders(request.config, composition.variables, faults);
  const sources = folders.flatMap((folder) => folder.file(DEPLOYMENT) ?? []);
  if (sources.length === 0) {
    throw new UsageError(`The config folder has no ${DEPLOYMENT}.yaml, which says where and when jobs run.`);
  }
  if (sources.some(({ broken }) => broken)) faults.throwIfAny(secrets.mask);

  const tree = new Tree(faults);
  tree.lay(defaultsOf(spec));
  for (const { content } of sources) {
    const environments = childOf(content, 'env');
    checkNames(environments, 'environment', [...new Set([...environmentsIn(folders), files.env])], faults);
    // An account-level file serves other projects' jobs too.
    const levels = [content, ...[...(environments ? childrenOf(environments) : [])].map(([, level]) => level)];
    for (const level of content === folders.at(-1)?.file(DEPLOYMENT)?.content ? levels : []) {
      checkNames(childOf(level, 'jobs'), 'job', request.jobs, faults);
    }
    for (const part of partsOf(content, request.config.job, files.lineage)) tree.lay(spellOut(copyOf(part), spec));
  }
  const layers = new ValueLayers(tree, spec, secrets, faults);
  for (const argument of request.overrides ?? []) layers.layArgument(argument);
  markDeclared(tree.root, spec);
  secrets.collect(tree.root, spec);

  const outer = composition.interpolator;
  const interpolator = new Interpolator({
    roots: [tree.root],
    outer,
    resolvers,
    secrets,
    faults,
    allowsTemplates: true,
  });
  const undeclared = new UndeclaredKeys({ root: spec, closed: 'all', keepsAll: false, interpolator, faults });
  const values = composition.checker(undeclared.take, interpolator, `${DEPLOYMENT}.`).check(tree.root, spec);
  secrets.collect(values, spec);
  faults.throwIfAny(secrets.mask);
  return {
    env: files.env,
    values: plainOf(values) as ValuesOf<S>,
    provenance: { layers: tree.root, values, secrets },
    mask: secrets.mask,
  };
}
