import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { isSubmitError } from '../errors/errors.ts';
import type { Project } from './project.ts';
import { PACKAGE_ROOT } from './this_package.ts';

const FRAME = /^\s+at (?:async )?(?:(.+?) \()?((?:file:|\/|[A-Z]:\\).*?):(\d+):(\d+)\)?$/;
const NOT_THE_USERS = /^\.\.\/|(^|\/)node_modules\//;
const OUR_OWN = /^(dist|dependencies|bin)\//;
const MOST_FRAMES = 5;
const MOST_CAUSES = 3;

/** The places in the user's own code that an error passed, innermost first, such as `run (jobs/a.ts:7:9)`. */
export function userFrames(error: unknown, project: Project): string[] {
  const lines = error instanceof Error ? (error.stack ?? '').split('\n') : [];
  const frames = lines.flatMap((line) => {
    const [, name, place, row, column] = FRAME.exec(line) ?? [];
    if (place === undefined) return [];
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    const from = (folder: string): string => relative(folder, file).replaceAll(sep, '/');
    const path = from(project.root);
    if (NOT_THE_USERS.test(path) || OUR_OWN.test(from(PACKAGE_ROOT))) return [];
    const position = `${path}:${row}:${column}`;
    return [
      name === undefined || name.includes('<anonymous>')
        ? position
        : `${name.replace(/^(Module|Object)\./, '')} (${position})`,
    ];
  });
  return [...new Set(frames)].slice(0, MOST_FRAMES);
}

function headline(error: unknown, causesLeft: number): string {
  if (!(error instanceof Error)) return typeof error === 'string' ? error : inspect(error);
  if (isSubmitError(error)) return error.message;
  const own = error.name === 'Error' && error.message ? error.message : `${error.name}: ${error.message}`;
  return error.cause === undefined || causesLeft === 0
    ? own
    : `${own}\nCaused by: ${headline(error.cause, causesLeft - 1)}`;
}

/** What went wrong and where in the user's code, without the frames of Node or of libraries. */
export function describeError(error: unknown, project: Project): string {
  return [headline(error, MOST_CAUSES), ...userFrames(error, project).map((frame) => `    at ${frame}`)].join('\n');
}
