import { parseSpan } from '../time/durations.ts';
import { parseWindowSize } from '../time/grid.ts';
import { resolveWindow } from '../time/resolve.ts';
import type { Window, WindowSettings } from '../time/window.ts';
import { checkZone } from '../time/zone.ts';
import { type FileLayers, findFileLayers } from './compose/file_layers.ts';
import { Tree } from './compose/merge.ts';
import { spellOut } from './compose/shorthands.ts';
import { ValueLayers } from './compose/value_layers.ts';
import { Faults } from './faults.ts';
import { Interpolator, isUnknown, type Resolver } from './interpolate/interpolator.ts';
import { createResolvers } from './interpolate/resolvers.ts';
import { type MapNode, mapNode, type Node, nodeOf, plainOf, textOf } from './nodes.ts';
import type { ConfigRequest, Variables } from './request.ts';
import { Checker, type CheckerOptions, markDeclared } from './schema/checker.ts';
import { DEFAULT_ORIGIN, defaultsOf, type GroupSpec, readSchema } from './schema/spec.ts';
import { Secrets } from './secrets.ts';
import { window as windowSection } from './sections/window.ts';
import { RESERVED, SECTIONS } from './settings.ts';
import { variablesIn } from './variables.ts';

const WINDOW_CHECKS = { size: parseWindowSize, buffer: parseSpan, timezone: checkZone } as const;

/** The built-in sections, and the keys of the job's schema if it has one. */
export function specFor(schema: unknown, faults: Faults): GroupSpec {
  const builtIn = readSchema(SECTIONS, 'built-in sections', faults);
  const own = [...readSchema(schema ?? {}, 'configSchema', faults).children].filter(([key, { kind }]) => {
    // Hydra puts an environment's file under `env`, where a job may want to read it.
    const isReserved = RESERVED.includes(key) && !(key === 'env' && kind === 'group');
    if (isReserved) faults.add('configSchema', `'${key}' is a reserved name, as are all of ${RESERVED.join(', ')}.`);
    return !isReserved;
  });
  return { kind: 'group', children: new Map([...own, ...builtIn.children]) };
}

/** The nine layers, merged and ready to be interpolated. */
export class Composition {
  readonly faults = new Faults();
  readonly secrets = new Secrets();
  /** The variables and secrets that were excused. */
  readonly needs = new Set<string>();
  readonly request: ConfigRequest;
  readonly variables: Variables;
  readonly spec: GroupSpec;
  readonly files: FileLayers;
  readonly root: MapNode;
  readonly resolvers: ReadonlyMap<string, Resolver>;
  readonly interpolator: Interpolator;
  readonly #now: Date;
  #window: { value: (Window & { timezone: string }) | undefined } | undefined;

  /** With `treeOnly`, the defaults stay out of the tree, though references and overrides may still name them. */
  constructor(request: ConfigRequest, treeOnly: boolean) {
    const { faults, secrets, needs } = this;
    const variables = request.variables ?? variablesIn(request.baseDir ?? request.projectDir);
    const spec = specFor(request.schema, faults);
    const files = findFileLayers(request, variables, treeOnly, faults);
    if (files.incomplete) faults.throwIfAny(secrets.mask);

    const tree = new Tree(faults);
    if (!treeOnly) tree.lay(defaultsOf(spec));
    for (const layer of files.layers) tree.lay(treeOnly ? layer : spellOut(layer, spec));
    const values = new ValueLayers(tree, spec, secrets, faults);
    values.layVariables(variables, !treeOnly);
    if (request.values)
      tree.lay(spellOut(nodeOf(request.values, { place: 'the given config', role: 'changed' }), spec));
    for (const argument of files.values) values.layArgument(argument);
    markDeclared(tree.root, spec);
    secrets.collect(tree.root, spec);

    this.request = request;
    this.variables = variables;
    this.spec = spec;
    this.files = files;
    this.root = tree.root;
    this.#now = request.now ?? new Date();
    const { env, chosen } = files;
    const window = () => this.window();
    this.resolvers = createResolvers({ request, env, chosen, variables, secrets, needs, now: this.#now, window });
    const roots = [tree.root, defaultsOf(spec)];
    this.interpolator = new Interpolator({
      roots,
      resolvers: this.resolvers,
      secrets,
      faults,
      allowsTemplates: treeOnly,
    });
  }

  checker(undeclared: CheckerOptions['undeclared'], interpolator = this.interpolator, prefix = ''): Checker {
    const { secrets, faults, request } = this;
    const [baseDir, needs] = [request.baseDir ?? request.projectDir, request.withoutSecrets ? this.needs : undefined];
    return new Checker({ interpolator, secrets, faults, baseDir, needs, prefix, undeclared });
  }

  /** The run's window; `undefined` after a fault. */
  window(): (Window & { timezone: string }) | undefined {
    this.#window ??= { value: this.#findWindow() };
    return this.#window.value;
  }

  #findWindow(): (Window & { timezone: string }) | undefined {
    const { faults, request } = this;
    const spec = readSchema(windowSection, 'built-in sections', faults);
    const section = this.checker(() => undefined).group(this.root.entries.get('window'), spec, ['window']);
    const known = [...section.entries].filter(([, node]) => !isUnknown(node));
    const isValid = ([key, check]: [string, (text: string) => unknown]): boolean => {
      const node = known.find(([name]) => name === key)?.[1];
      if (node?.kind !== 'scalar') return true;
      return faults.attempt(node.origin.place, () => [check(textOf(node))], `window.${key}: `) !== undefined;
    };
    if (Object.entries(WINDOW_CHECKS).filter(isValid).length < Object.keys(WINDOW_CHECKS).length) return undefined;
    const whole: Node = mapNode([...defaultsOf(spec).entries, ...known], DEFAULT_ORIGIN);
    const settings = plainOf(whole) as WindowSettings;
    const window = faults.attempt(undefined, () => resolveWindow(request.time ?? {}, settings, this.#now));
    return window && { ...window, timezone: settings.timezone };
  }
}
