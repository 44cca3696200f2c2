import { readFileSync, statSync } from 'node:fs';
import { type Token, tokenizer, tokTypes } from 'acorn';
import { transformSync } from 'esbuild';

/** What a file's text says about other files. */
export interface Mentions {
  readonly imports: readonly string[];
  /** The strings in code, and the words in other files. */
  readonly texts: readonly string[];
  /** The identifiers in code. */
  readonly names: ReadonlySet<string>;
  /** The functions that it calls with no string or URL first. */
  readonly bareCalls: ReadonlySet<string>;
  /** Its variables, and the strings that it gives as `name`: all that a module in ddl/ can be known by. */
  readonly declares: readonly string[];
  /** Why it may reach anything at all. */
  readonly doubt?: string | undefined;
}

export const CODE = /\.[cm]?[jt]sx?$/;

const NAMES_OTHERS = /\.(json|ya?ml|feature|sh)$/i;
const MOST_DATA_BYTES = 2 ** 20;
const NOTHING: Mentions = { imports: [], texts: [], names: new Set(), bareCalls: new Set(), declares: [] };

const textOf = (token: Token | undefined): string => String((token as { value?: unknown } | undefined)?.value ?? '');

function inCode(text: string, file: string): Mentions {
  const loader = file.endsWith('x') ? 'tsx' : 'ts';
  const { code } = transformSync(text, { loader, target: 'es2022', supported: { decorators: false } });
  const tokens = [...tokenizer(code, { ecmaVersion: 'latest', sourceType: 'module', allowHashBang: true })];
  const [imports, texts, names] = [[] as string[], [] as string[], new Set<string>()];
  const [bareCalls, declares] = [new Set<string>(), [] as string[]];
  let doubt: string | undefined;
  const isWord = (at: number, ...words: string[]): boolean =>
    tokens[at]?.type !== tokTypes.string && words.includes(textOf(tokens[at]));
  for (const [at, token] of tokens.entries()) {
    const [value, next] = [textOf(token), tokens[at + 1]?.type];
    const isLoaded = tokens[at - 1]?.type === tokTypes.parenL && isWord(at - 2, 'import', 'require');
    if (token.type === tokTypes.string && (isLoaded ? next !== tokTypes.plusMin : isWord(at - 1, 'from', 'import'))) {
      imports.push(value);
    } else if (isLoaded) doubt = 'imports a module by a computed name';
    else if (token.type === tokTypes.string || token.type === tokTypes.template) {
      // Of a path that is completed at run time, only the folder is known.
      const isStart = value.includes('/') && (next === tokTypes.dollarBraceL || next === tokTypes.plusMin);
      texts.push(value, ...(isStart ? [value.slice(0, value.lastIndexOf('/'))] : []));
      if (tokens[at - 1]?.type === tokTypes.colon && isWord(at - 2, 'name')) declares.push(value);
    } else if (token.type === tokTypes.name) {
      names.add(value);
      if (isWord(at - 1, 'const')) declares.push(value);
      const hasPath = tokens[at + 2]?.type === tokTypes.string || isWord(at + 2, 'new');
      if (next === tokTypes.parenL && !hasPath) bareCalls.add(value);
    }
  }
  return { imports, texts, names, bareCalls, declares, doubt };
}

function inData(text: string, file: string): Mentions {
  const live = text.replace(/^\s*#.*/gm, '');
  const quoted = [...live.matchAll(/"([^"\n]*)"|'([^'\n]*)'/g)].map(([, double, single]) => double ?? single ?? '');
  const words = live.match(/[^\s"'{}[\],:|=]+/g) ?? [];
  // A feature's prose names nothing, but a cell of its examples may.
  const cells = live.match(/(?<=\| *)[^\s|]+(?= *\|)/g) ?? [];
  return { ...NOTHING, texts: [...quoted, ...(file.endsWith('.feature') ? cells : words)] };
}

export function mentionsIn(file: string): Mentions {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return NOTHING;
  if (!CODE.test(file)) {
    return NAMES_OTHERS.test(file) && stats.size <= MOST_DATA_BYTES
      ? inData(readFileSync(file, 'utf8'), file)
      : NOTHING;
  }
  try {
    return inCode(readFileSync(file, 'utf8'), file);
  } catch {
    return { ...NOTHING, doubt: 'cannot be parsed' };
  }
}
