import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EXIT, UsageError } from '../errors/errors.ts';
import { PACKAGE_ROOT } from '../project/this_package.ts';

interface Runner {
  /** Node's arguments, before the files. */
  command(root: string): string[];
  takes(file: string, text: string): boolean;
}

/** The program of a package that the project has installed. */
function programOf(root: string, name: string): string {
  const folders = createRequire(join(root, 'package.json')).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
  if (!manifest) throw new UsageError(`These tests need ${name}. Install it with: npm install --save-dev ${name}`);
  const { bin } = JSON.parse(readFileSync(manifest, 'utf8'));
  return join(dirname(manifest), typeof bin === 'string' ? bin : String(Object.values(bin)[0]));
}

const typeScript = (): string[] => ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href];

/** Each file goes to the first that takes it. */
const RUNNERS: readonly Runner[] = [
  {
    takes: (file) => file.endsWith('.feature'),
    command: (root) => [
      ...typeScript(),
      programOf(root, '@cucumber/cucumber'),
      // Naming one module turns off the search for a project's own steps.
      ...['--import', join(PACKAGE_ROOT, 'dist/cucumber.js'), '--import', 'features/**/*.{js,mjs,cjs,ts,mts}'],
    ],
  },
  {
    takes: (_file, text) => /^(import|const)\b.*['"]node:test['"]/m.test(text),
    command: () => [...typeScript(), '--test'],
  },
  { takes: () => true, command: (root) => [programOf(root, 'vitest'), 'run', '--passWithNoTests'] },
];

function passes(args: readonly string[], cwd: string): Promise<boolean> {
  const child = spawn(process.execPath, args, { cwd, stdio: 'inherit' });
  const stop = (signal: NodeJS.Signals): void =>
    void child.once('close', () => process.kill(process.pid, signal)).kill(signal);
  process.once('SIGTERM', stop);
  return new Promise<boolean>((done, fail) => {
    child.on('error', fail).on('close', (code) => done(code === 0));
  }).finally(() => process.off('SIGTERM', stop));
}

/** Runs each file with its runner: Cucumber, Node's own, or Vitest, which also gets `vitestArguments`. */
export async function runTests(root: string, files: readonly string[], vitestArguments: readonly string[]) {
  const runnerOf = new Map(
    files.map((file) => [file, RUNNERS.find(({ takes }) => takes(file, readFileSync(join(root, file), 'utf8')))]),
  );
  const commands = RUNNERS.flatMap((runner) => {
    const own = files.filter((file) => runnerOf.get(file) === runner).map((file) => join(root, file));
    return own.length === 0
      ? []
      : [[...runner.command(root), ...own, ...(runner === RUNNERS.at(-1) ? vitestArguments : [])]];
  });
  let exitCode: number = EXIT.done;
  for (const args of commands) if (!(await passes(args, root))) exitCode = EXIT.failed;
  return exitCode;
}
