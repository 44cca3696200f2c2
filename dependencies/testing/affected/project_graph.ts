// Which files each file reaches: by imports, and by the names in its text.
import { existsSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, posix, relative, sep } from 'node:path';
import { PACKAGE_NAME } from '../../project/this_package.ts';
import { CODE, type Mentions, mentionsIn } from './mentions.ts';

/** `how` stands between the two files in a sentence. */
export interface Edge {
  readonly to: string;
  readonly how: string;
}

const EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs', '.jsx', '.json'];
const PRODUCT = /^(jobs|ddl|configs)(\/|$)/;

export const isTest = (path: string): boolean => /^(?!\.\.\/).*(\.(test|spec)\.[cm]?[jt]sx?|\.feature)$/.test(path);

/** Whether the file is the jobs' own, and no part of a test. */
export const isProduct = (path: string): boolean => PRODUCT.test(path) && !isTest(path);

function add(index: Map<string, string[]>, key: string, file: string): void {
  const known = index.get(key);
  if (known) known.push(file);
  else index.set(key, [file]);
}

export class ProjectGraph {
  readonly files: readonly string[];
  readonly #root: string;
  /** The files at or below each path. */
  readonly #byPath = new Map<string, string[]>();
  /** The same for each tail of a path: `b/c.csv` and `c.csv` for `a/b/c.csv`. */
  readonly #byTail = new Map<string, string[]>();
  readonly #mentions = new Map<string, Mentions>();
  readonly #links = new Map<string, { edges: Edge[]; doubt: string | undefined }>();

  /** `files` includes those that a change removed. */
  constructor(root: string, files: readonly string[]) {
    this.#root = root;
    this.files = files;
    for (const file of files) {
      const parts = file.split('/');
      for (let end = parts.length; end > 0 && parts[end - 1] !== '..'; end -= 1) {
        add(this.#byPath, parts.slice(0, end).join('/'), file);
        // The folder configs/jobs/adults is not what the word `adults` means.
        if (end < parts.length && PRODUCT.test(file)) continue;
        for (let start = 0; start < end; start += 1) add(this.#byTail, parts.slice(start, end).join('/'), file);
      }
    }
  }

  mentions(file: string): Mentions {
    const known = this.#mentions.get(file) ?? mentionsIn(join(this.#root, file));
    this.#mentions.set(file, known);
    return known;
  }

  #modules(path: string, index: Map<string, string[]>): string[] {
    const stem = path.replace(CODE, '');
    const spellings = [path, ...EXTENSIONS.flatMap((extension) => [stem + extension, `${path}/index${extension}`])];
    return spellings.flatMap((spelling) => (index.get(spelling) ?? []).filter((file) => file.endsWith(spelling)));
  }

  /** The files of a package that is linked from this repository, none for any other, `undefined` if it is not there. */
  #package(from: string, specifier: string): string[] | undefined {
    const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
    if (name === PACKAGE_NAME) return [];
    for (let folder = dirname(join(this.#root, from)); ; folder = dirname(folder)) {
      const place = join(folder, 'node_modules', name);
      if (existsSync(place))
        return this.#byPath.get(relative(this.#root, realpathSync(place)).replaceAll(sep, '/')) ?? [];
      if (folder === dirname(folder)) return undefined;
    }
  }

  #imported(from: string, given: string): string[] | undefined {
    if (isBuiltin(given) || given.startsWith('node:')) return [];
    const specifier = given.replace(/\?.*/, '');
    const isRelative = specifier.startsWith('.');
    const installed = isRelative ? undefined : this.#package(from, specifier);
    if (installed) return installed;
    // An alias such as `@lib/dates` is taken to end as the file's path does.
    const found = isRelative
      ? this.#modules(posix.join(posix.dirname(from), specifier).replace(/\/$/, ''), this.#byPath)
      : this.#modules(specifier.replace(/^[^/]*\//, ''), this.#byTail);
    return found.length > 0 ? found : undefined;
  }

  #named(from: string, text: string): string[] {
    const path = text.replace(/^.*\}\/?|^\//, '').replace(/\/?[^/]*\*.*|\/$/, '');
    if (/^[./]*$|\n/.test(path)) return [];
    const exact = [posix.join(posix.dirname(from), path), posix.normalize(path)].flatMap(
      (place) => this.#byPath.get(place) ?? [],
    );
    const found = exact.length > 0 ? exact : (this.#byTail.get(path.replace(/^(\.\.?\/)+/, '')) ?? []);
    // In the jobs' own files, a bare word is a key or a value far more often than a folder.
    const isBare = isProduct(from) && !/[./]/.test(text);
    return (isBare ? exact.filter((file) => !isProduct(file)) : found).filter((file) => !isTest(file));
  }

  /** The files that this one imports or names, and why it may reach others too. */
  links(file: string): { readonly edges: readonly Edge[]; readonly doubt: string | undefined } {
    const known = this.#links.get(file);
    if (known) return known;
    const { imports, texts, doubt } = this.mentions(file);
    const links = { edges: [] as Edge[], doubt };
    for (const specifier of imports) {
      const found = this.#imported(file, specifier);
      if (!found) links.doubt ??= `imports '${specifier}', which was not found`;
      for (const to of found ?? []) links.edges.push({ to, how: 'imports' });
    }
    for (const text of new Set(texts)) for (const to of this.#named(file, text)) links.edges.push({ to, how: 'names' });
    this.#links.set(file, links);
    return links;
  }
}
