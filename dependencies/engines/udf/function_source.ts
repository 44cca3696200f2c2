import { parse } from 'acorn';
import { analyze } from 'eslint-scope';
import type { Class, Node, Program } from 'estree';

/** How a function uses a value: `config.limits.max` has the path `limits`, `max`. */
export interface Use {
  readonly path: readonly string[];
  /** What happens at the end of the path. `typeof` needs nothing of the value but its kind. */
  readonly end: 'read' | 'call' | 'typeof';
}

/** A mention of a variable that the function does not declare. */
export interface OuterReference extends Use {
  readonly name: string;
}

export interface FunctionSource {
  readonly references: readonly OuterReference[];
  /** The name by which a `function` may refer to itself. */
  readonly ownName: string | undefined;
  readonly isClass: boolean;
  /** The part of it that no copy can have. */
  readonly obstacle: string | undefined;
  readonly hasPrivateMembers: boolean;
  /** An expression for the function, with outer variables renamed and a class's parent replaced. */
  write(rename: (name: string) => string, parent: () => string): string;
}

type Edit = readonly [node: Node, text: string];

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';
const rangeOf = (node: Node): [number, number] => node.range ?? [0, 0];

/** A method's text is no expression. Its one property holds the function, as its value, getter or setter. */
const METHOD = [
  '((o) => Object.values(Object.getOwnPropertyDescriptor(o, Reflect.ownKeys(o)[0])).find(Boolean))({',
  '\n})',
] as const;

function parseAround(source: string, [before, after]: readonly [string, string]) {
  const text = `${before}${source}${after}`;
  try {
    const options = { ecmaVersion: 'latest', sourceType: 'module', ranges: true, checkPrivateFields: false } as const;
    const program = parse(text, options) as Program;
    const parents = new Map<Node, Node | undefined>([[program, undefined]]);
    for (const node of parents.keys()) {
      for (const child of Object.values(node).flat()) if (isNode(child)) parents.set(child, node);
    }
    const root = [...parents.keys()].find(
      (node) => /Function|^Class/.test(node.type) && rangeOf(node)[0] >= before.length,
    );
    return root && { text, program, parents, root };
  } catch {
    return undefined;
  }
}

function useOf(identifier: Node, parents: ReadonlyMap<Node, Node | undefined>): Use {
  const path: string[] = [];
  for (let node = identifier; ; ) {
    const parent = parents.get(node);
    if (parent?.type === 'MemberExpression' && parent.object === node) {
      const { computed, property } = parent;
      const key = computed
        ? property.type === 'Literal' && property.value
        : property.type === 'Identifier' && property.name;
      if (typeof key !== 'string') return { path, end: 'read' };
      path.push(key);
      node = parent;
    } else if (parent?.type === 'UnaryExpression' && parent.operator === 'typeof') return { path, end: 'typeof' };
    else {
      const callee = parent?.type === 'CallExpression' ? parent.callee : parent && 'tag' in parent && parent.tag;
      return { path, end: callee === node ? 'call' : 'read' };
    }
  }
}

/** Static fields are copied with the values that they have now, so their initialisers must not run again. */
function staticParts({ body }: Class): Node[] {
  return body.body.filter((part) => part.type === 'StaticBlock' || (part.type === 'PropertyDefinition' && part.static));
}

/** Reads a function's text. Gives nothing for a text that is not strict JavaScript. */
export function readFunction(source: string): FunctionSource | undefined {
  const parsed = parseAround(source, ['(', '\n)']) ?? parseAround(source, METHOD);
  if (!parsed) return undefined;
  const { text, program, parents, root } = parsed;
  const isClass = root.type === 'ClassExpression';
  const id = root.type === 'FunctionExpression' ? root.id : undefined;
  const superClass = isClass ? root.superClass : undefined;
  const dropped = isClass ? staticParts(root) : [];
  // Without its name, a function's mentions of itself are outer references like any other.
  if (id) Object.assign(root, { id: null });

  const above = (node: Node | undefined): Node[] => (node ? [node, ...above(parents.get(node))] : []);
  const isKept = (node: Node): boolean =>
    !isClass || !above(node).some((up) => up === superClass || dropped.includes(up));
  const outer = (analyze(program, { ecmaVersion: 2022, sourceType: 'module' }).globalScope?.through ?? [])
    .map(({ identifier }) => identifier as Node & { name: string })
    .filter((identifier, at, all) => isKept(identifier) && all.indexOf(identifier) === at)
    .filter((identifier) => rangeOf(identifier)[0] >= (text.startsWith(METHOD[0]) ? METHOD[0].length : 0));

  const obstacleOf = (node: Node): string | undefined => {
    if (node.type === 'ImportExpression') return 'import()';
    if (node.type === 'MetaProperty' && node.meta.name === 'import') return 'import.meta';
    if (node.type === 'Super' && !above(node).some((up) => up.type === 'ClassBody')) return 'super';
    if (node.type === 'PropertyDefinition' && node.static && node.key.type === 'PrivateIdentifier') {
      return 'a static #private field';
    }
    const isBound = (up: Node): boolean => /^(Function|ClassBody)/.test(up.type);
    return node.type === 'ThisExpression' && !above(node).some(isBound) ? 'the `this` around it' : undefined;
  };
  const nodes = [...parents.keys()];
  return {
    references: outer.map((identifier) => ({ name: identifier.name, ...useOf(identifier, parents) })),
    ownName: id?.name,
    isClass,
    obstacle: nodes.map(obstacleOf).find(Boolean),
    hasPrivateMembers: nodes.some((node) => node.type === 'PrivateIdentifier'),
    write(rename, parent) {
      const edits = [...dropped, ...(id ? [id] : [])].map((node): Edit => [node, '']);
      if (superClass) edits.push([superClass, parent()]);
      for (const identifier of outer) {
        const isShorthand = above(identifier).some(
          (up) => up.type === 'Property' && up.shorthand && rangeOf(up)[0] === rangeOf(identifier)[0],
        );
        edits.push([identifier, `${isShorthand ? `${identifier.name}: ` : ''}${rename(identifier.name)}`]);
      }
      return edits
        .sort(([a], [b]) => rangeOf(b)[0] - rangeOf(a)[0])
        .reduce((code, [node, edit]) => code.slice(0, rangeOf(node)[0]) + edit + code.slice(rangeOf(node)[1]), text);
    },
  };
}
