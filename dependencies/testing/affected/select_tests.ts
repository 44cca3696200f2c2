import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../project/this_package.ts';
import { changedSince, listFiles } from './git.ts';
import { isProduct, isTest, ProjectGraph } from './project_graph.ts';
import { reachFinder } from './reach.ts';

export interface ChosenTest {
  /** From the project's root. */
  readonly file: string;
  readonly reason: string;
}

export interface Selection {
  readonly tests: readonly ChosenTest[];
  /** How many test files there are. */
  readonly total: number;
  /** Why all were chosen, if they were for one reason. */
  readonly everything: string | null;
}

const LOCK_FILE = /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?)$/;
/** In the project's root, or in a folder above it. */
const SETTINGS = /^(\.\.\/)*(package\.json|tsconfig[\w.]*\.json|\.env|\.npmrc|\.nvmrc|\.node-version)$/;
const RUNNER_CONFIG = /^(\.\.\/)*((vite|vitest)\.(config|workspace)|cucumber)\.\w+$/;
const PROSE = /\.(md|rst|adoc)$|(^|\/)(LICENSE|\.gitignore|\.editorconfig|\.(github|githooks|vscode)\/.*)$/;
const OWN_SOURCE = /^(dependencies|bin|scripts|templates)\//;

const allFor = (files: readonly string[], reason: string): Selection => ({
  tests: files.map((file) => ({ file, reason })),
  total: files.length,
  everything: reason,
});

/** The test files that the changes since `ref` can reach; all of them without a `ref`, and when in doubt. */
export function selectTests(root: string, ref: string | undefined): Selection {
  const files = listFiles(root);
  const tests = files.filter((file) => isTest(file) && existsSync(join(root, file)));
  if (ref === undefined) return allFor(tests, '--affected was not given');
  const changes = changedSince(root, ref);
  if ('problem' in changes) return allFor(tests, changes.problem);
  const changed = changes.files;

  // In this package's own checkout, tests reach its source through the build.
  const isBasic = (file: string): boolean =>
    [LOCK_FILE, SETTINGS, RUNNER_CONFIG].some((kind) => kind.test(file)) ||
    (root === PACKAGE_ROOT && OWN_SOURCE.test(file));
  const basic = changed.find(isBasic);
  if (basic) return allFor(tests, `${basic} changed, and every test depends on it`);

  const graph = new ProjectGraph(root, [...new Set([...files, ...changed])]);
  const reachOf = reachFinder(graph);
  for (const config of files.filter((file) => RUNNER_CONFIG.test(file))) {
    // Its patterns name whole folders, which hold the tests and are no set-up.
    const { edges } = graph.links(config);
    const { texts } = graph.mentions(config);
    const setUps = edges.filter(({ to, how }) => how === 'imports' || texts.some((text) => text.endsWith(to)));
    const reached = changed.find((file) => setUps.some(({ to }) => reachOf(to).ways.has(file)));
    if (reached) return allFor(tests, `${reached} changed, and ${config} loads it for every test`);
  }

  const reaches = tests.map((file) => ({ file, ...reachOf(file) }));
  const matter = changed.filter((file) => !PROSE.test(file));
  const stray = matter.find(
    (file) =>
      !isTest(file) && !isProduct(file) && !file.startsWith('../') && !reaches.some(({ ways }) => ways.has(file)),
  );
  if (stray) return allFor(tests, `${stray} changed, and it is unknown which tests use it`);

  const chosen = reaches.flatMap(({ file, ways, doubt }) => {
    if (changed.includes(file)) return [{ file, reason: 'it changed' }];
    const way = [...ways].find(([reached]) => changed.includes(reached))?.[1];
    if (way !== undefined) return [{ file, reason: `it ${way}, which changed` }];
    return doubt !== undefined && matter.length > 0 ? [{ file, reason: `it ${doubt}` }] : [];
  });
  return { tests: chosen, total: tests.length, everything: null };
}
