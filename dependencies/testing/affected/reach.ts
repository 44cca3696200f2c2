// What one test reaches, with the conventions that no import shows: jobs, config layers, ddl/ and the test bed.
import { posix } from 'node:path';
import { DEFAULT_ENV } from '../../config/compose/environments.ts';
import { withoutExtension } from '../../project/project.ts';
import { CODE } from './mentions.ts';
import { type Edge, isProduct, isTest, type ProjectGraph } from './project_graph.ts';

export interface Reach {
  /** For each file, the way to it as a phrase: `imports jobs/a.ts, which imports ddl/b.ts`. */
  readonly ways: ReadonlyMap<string, string>;
  /** Why the test may reach any other file too. */
  readonly doubt: string | undefined;
}

const RUNS_A_JOB = ['inMemory', 'testConfig', 'blackBox'];
const ENV_LAYER = /^configs\/(?:env|jobs\/.+)\/(?!config\.)([^/]+)\.(?:ya?ml|json)$/;

const edgesTo = (files: readonly string[], how: string): Edge[] => files.map((to) => ({ to, how }));

/** Gives the function that follows one file's ways. */
export function reachFinder(graph: ProjectGraph): (start: string) => Reach {
  const under = (pattern: RegExp): string[] => graph.files.filter((file) => pattern.test(file) && !isTest(file));
  const jobs = under(/^jobs\/.*\.m?[jt]s$/)
    .filter((file) => !file.includes('/_'))
    .map((file) => ({ file, name: withoutExtension(file).slice('jobs/'.length) }));
  const declarations = under(/^ddl\//);
  const configs = under(/^configs\//);
  const envs = new Set(under(/^configs\/env\//).flatMap((file) => ENV_LAYER.exec(file)?.[1] ?? []));

  function jobsNamedIn(file: string) {
    const { texts, names } = graph.mentions(file);
    if (isProduct(file) && !names.has('submit')) return [];
    const afterFlag = texts.flatMap((text) => [...text.matchAll(/--job[= ]+([\w./-]+)/g)].map(([, name = '']) => name));
    const asked = new Set([...texts, ...afterFlag].map((text) => text.replaceAll('.', '/')));
    return jobs.filter(({ name }) => asked.has(name.replaceAll('.', '/')));
  }

  /** A dataset's name is a string in its module, and an export's name an identifier. */
  function declarationsNamedIn(file: string): string[] {
    if (isProduct(file)) return [];
    const texts = new Set(graph.mentions(file).texts.filter((text) => /^\w[\w-]*$/.test(text)));
    return declarations.filter((declaration) => graph.mentions(declaration).declares.some((name) => texts.has(name)));
  }

  function conventionsOf(file: string): Edge[] {
    const usesDefaultBed = graph.mentions(file).bareCalls.has('loadTestBed');
    const isStepFile = (other: string): boolean =>
      CODE.test(other) &&
      (other.startsWith('features/') || graph.mentions(other).imports.includes('@cucumber/cucumber'));
    const snapshot = posix.join(posix.dirname(file), '__snapshots__', `${posix.basename(file)}.snap`);
    return [
      ...edgesTo(declarationsNamedIn(file), 'names a dataset of'),
      ...edgesTo(usesDefaultBed ? under(/^tests\/test_bed\.(json|ya?ml)$/) : [], 'loads'),
      ...edgesTo(file.endsWith('.feature') ? under(/^(features|tests?)\//).filter(isStepFile) : [], 'has steps in'),
      ...edgesTo(isTest(file) ? [snapshot] : [], 'has the snapshots'),
    ];
  }

  return (start) => {
    const ways = new Map([[start, '']]);
    const reachedEnvs = new Set(['test']);
    const runJobs = new Map<string, string>();
    let doubt: string | undefined;
    let runsSomeJob: string | undefined;
    const via = (file: string, rest: string): string => (file === start ? rest : `${ways.get(file)}, which ${rest}`);
    const follow = (from: string, edges: readonly Edge[]): void => {
      for (const { to, how } of edges) if (!ways.has(to)) ways.set(to, via(from, `${how} ${to}`));
    };
    const run = (from: string, { file, name }: (typeof jobs)[number], how: string): void => {
      if (!runJobs.has(name)) runJobs.set(name, via(from, `${how} ${name}`));
      follow(from, [{ to: file, how }]);
    };

    function visit(file: string): void {
      const { edges, doubt: own } = graph.links(file);
      const { names, texts } = graph.mentions(file);
      if (own) doubt ??= via(file, own);
      follow(file, edges);
      for (const job of jobsNamedIn(file)) run(file, job, 'names the job');
      follow(file, conventionsOf(file));
      const callsSubmit = names.has('submit') || texts.some((text) => /--job\b/.test(text));
      if (callsSubmit || RUNS_A_JOB.some((name) => names.has(name))) runsSomeJob ??= file;
      if (isProduct(file) && !file.startsWith('configs/')) return;
      for (const word of texts.flatMap((text) => text.split(/[\s=]/))) if (envs.has(word)) reachedEnvs.add(word);
      // Only the kit chooses `test` by itself, and only where that has a file.
      if (callsSubmit && !(names.has('blackBox') && envs.has('test'))) reachedEnvs.add(DEFAULT_ENV);
    }

    function addLayers(): void {
      for (const [name, way] of runJobs) {
        for (const file of configs) {
          const env = ENV_LAYER.exec(file)?.[1];
          const isOthers = file.startsWith('configs/jobs/') && !file.startsWith(`configs/jobs/${name}/`);
          const isUsed = !isOthers && !(env !== undefined && envs.has(env) && !reachedEnvs.has(env));
          if (isUsed && !ways.has(file)) ways.set(file, `${way}, whose config has the layer ${file}`);
        }
      }
    }

    const visited = new Set<string>();
    do {
      // A Map's iterator also yields what is added meanwhile.
      for (const file of ways.keys()) {
        if (!visited.has(file)) visit(file);
        visited.add(file);
      }
      const from = runsSomeJob;
      if (from !== undefined && runJobs.size === 0) {
        // As `submit validate` does, it may use every job in every environment.
        for (const job of jobs) run(from, job, 'may run the job');
        for (const env of envs) reachedEnvs.add(env);
      }
      addLayers();
    } while (visited.size < ways.size);
    return { ways, doubt };
  };
}
