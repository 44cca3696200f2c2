// Writes a function, with all that it refers to, as one expression that gives a copy of it in any Node.js process.
import { types } from 'node:util';
import { ALLOWED_MODULES, findBuiltins } from './builtins.ts';
import { type FunctionSource, readFunction, type Use } from './function_source.ts';
import { type Closure, type Variables, withClosures } from './scopes.ts';
import { primitiveCode, specialObjectCode } from './value_code.ts';

/** The names that lead from the function to a value, last first. */
type Trail = { readonly name: string; readonly from: Trail } | undefined;

/** A function refers to something that cannot be copied. */
export class NotCopyable extends Error {
  constructor(trail: Trail, fault: string) {
    const names: string[] = [];
    for (let step = trail; step; step = step.from) names.unshift(step.name);
    super(names.length > 0 ? `it uses ${names.join(' → ')}, which ${fault}` : `it ${fault}`);
  }
}

/** An object of the copy. It gets only the properties that are used, so one config value leaves the secrets behind. */
interface Copy {
  readonly code: string;
  readonly properties: Map<string | symbol, string>;
  whole: boolean;
}

const WHOLE: Use = { path: [], end: 'read' };
const PREFIX = '$udf';
const MAKE_INSIDE = 'Create it inside the function, or use only plain values taken from it';
const IMPLIED = new Set<unknown>(['length', 'arguments', 'caller']);

const sourceOf = (fn: object): string => Function.prototype.toString.call(fn);
const needsThis = (fn: unknown): boolean => typeof fn !== 'function' || /\bthis\b|\[native code\]/.test(sourceOf(fn));

/** The inspector gives a scope no identity. Two at one place with the same values throughout are taken for one. */
const sameScope = (a: Variables, b: Variables): boolean => Object.keys(a).every((name) => Object.is(a[name], b[name]));

/** The class or function whose instances have this prototype. */
function ownerOf(prototype: object): object | undefined {
  const owner: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof owner === 'function' && owner.prototype === prototype ? owner : undefined;
}

class Copier {
  readonly #closureOf: (fn: object) => Closure | undefined;
  readonly #builtins = findBuiltins();
  readonly #copies = new Map<object | symbol, Copy>();
  readonly #sources = new Map<object, FunctionSource>();
  readonly #variables = new Map<string, { readonly scope: Variables; readonly code: string }[]>();
  readonly #declared: string[] = [];
  /** Objects are all made before any is filled, since they may refer to each other. */
  readonly #making: string[] = [];
  readonly #filling: string[] = [];
  readonly #pending: (() => void)[] = [];

  constructor(closureOf: (fn: object) => Closure | undefined) {
    this.#closureOf = closureOf;
  }

  write(fn: object): string {
    const root = this.#use(fn, WHOLE, undefined);
    for (const work of this.#pending) work();
    const properties = [...this.#copies].flatMap(([value, { properties }]) => {
      if (properties.size === 0) return [];
      const keys = new Set([...Reflect.ownKeys(value as object), ...properties.keys()]);
      return [...keys].flatMap((key) => properties.get(key) ?? []);
    });
    return [
      `(() => { 'use strict'; let ${[`${PREFIX} = []`, ...this.#declared].join(', ')}`,
      `const ${PREFIX}_set = (to, key, value, enumerable) =>
        Object.defineProperty(to, key, { value, enumerable, writable: true, configurable: true })`,
      ...this.#making,
      ...properties,
      ...this.#filling,
      `return ${root}; })()`,
    ].join(';\n');
  }

  /** The code for a value, which will have what this use needs. */
  #use(value: unknown, use: Use, trail: Trail): string {
    const builtin = this.#builtins.get(value);
    if (builtin?.forbidden) {
      const allowed = ALLOWED_MODULES.join(', ');
      throw new NotCopyable(trail, `is from ${builtin.forbidden}. Of Node's modules, a UDF may use ${allowed}`);
    }
    const known = primitiveCode(value) ?? builtin?.code;
    if (known !== undefined) return known;
    if (typeof value === 'symbol')
      return this.#remember(value, () => `Symbol(${primitiveCode(value.description)})`).code;
    const object = value as object;
    const copy = this.#remember(object, () => this.#make(object, trail));
    this.#pending.push(() => this.#fill(object, copy, use, trail));
    return copy.code;
  }

  #remember(value: object | symbol, make: () => string): Copy {
    const known = this.#copies.get(value);
    if (known) return known;
    const made = make();
    const copy = { code: `${PREFIX}[${this.#copies.size}]`, properties: new Map(), whole: false };
    this.#copies.set(value, copy);
    this.#making.push(`${copy.code} = ${made}`);
    return copy;
  }

  #make(value: object, trail: Trail): string {
    if (typeof value === 'function') return this.#makeFunction(value, trail);
    if (value === process || value === process.env || types.isProxy(value)) return '{}';
    const owner = ownerOf(value);
    if (owner) return `${this.#use(owner, WHOLE, trail)}.prototype`;
    const prototype: object | null = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return '{}';
    const special = specialObjectCode(value);
    const isError = (up: object): boolean => up === Error.prototype && !types.isNativeError(value);
    for (let up = prototype; up && up !== Object.prototype && !isError(up); up = Object.getPrototypeOf(up)) {
      const kind = ownerOf(up);
      const hidden = this.#builtins.has(up) ? !special : kind && this.#read(kind, trail).hasPrivateMembers;
      if (hidden) throw new NotCopyable(trail, `is a ${value.constructor.name} with hidden state. ${MAKE_INSIDE}`);
      if (this.#builtins.has(up)) break;
    }
    return `Object.setPrototypeOf(${special ?? '{}'}, ${this.#use(prototype, WHOLE, trail)})`;
  }

  #read(fn: object, trail: Trail): FunctionSource {
    const source = this.#sources.get(fn) ?? readFunction(sourceOf(fn));
    if (!source) throw new NotCopyable(trail, `is native, bound or not strict JavaScript. ${MAKE_INSIDE}`);
    this.#sources.set(fn, source);
    return source;
  }

  #makeFunction(fn: object, trail: Trail): string {
    const source = this.#read(fn, trail);
    if (source.obstacle) throw new NotCopyable(trail, `needs ${source.obstacle}. Get that value outside the UDF`);
    const closure = this.#closureOf(fn) ?? { script: '', scopes: [] };
    const names = new Map<string, string>();
    for (const { name, ...use } of source.references) {
      const step = { name, from: trail };
      if (/^_*require\d*$/.test(name) && use.end !== 'typeof') {
        throw new NotCopyable(step, 'loads a module as it runs. Import that module at the top of the file');
      }
      const depth = closure.scopes.findLastIndex((scope) => name in scope);
      const isSelf = name === source.ownName && closure.scopes[depth]?.[name] !== fn;
      const scope = isSelf ? { [name]: fn } : (closure.scopes[depth] ?? { process });
      if (!Object.hasOwn(scope, name)) continue;
      const value = scope[name];
      if (!names.has(name)) names.set(name, this.#variable(`${closure.script} ${depth} ${name}`, scope, value, step));
      this.#pending.push(() => this.#use(value, use, step));
    }
    return source.write(
      (name) => names.get(name) ?? name,
      () => this.#use(Object.getPrototypeOf(fn), WHOLE, trail),
    );
  }

  /** Functions that share a variable still share it in the copy. */
  #variable(place: string, scope: Variables, value: unknown, trail: Trail): string {
    const candidates = this.#variables.get(place) ?? [];
    const known = candidates.find((candidate) => sameScope(candidate.scope, scope));
    if (known) return known.code;
    const code = `${PREFIX}${this.#declared.length}`;
    this.#declared.push(code);
    this.#variables.set(place, [...candidates, { scope, code }]);
    const assign = (): string => `${code} = ${this.#use(value, { path: [], end: 'typeof' }, trail)}`;
    // A class may need a primitive as it is made, for the name of a method.
    if (Object(value) === value) this.#pending.push(() => this.#filling.push(assign()));
    else this.#making.push(assign());
    return code;
  }

  #fill(value: object, copy: Copy, { path, end }: Use, trail: Trail): void {
    const [key, ...rest] = path;
    if (copy.whole || (key === undefined && end === 'typeof')) return;
    if ((value === process && key !== 'env') || (value === process.env && key === undefined)) {
      throw new NotCopyable(trail, 'differs between machines. Only process.env.NAME is copied');
    }
    const isModule = Reflect.get(value, Symbol.toStringTag) === 'Module' || types.isProxy(value);
    const isConstructor = typeof value === 'function' && (key === 'prototype' || this.#sources.get(value)?.isClass);
    if (key !== undefined && !isConstructor && !specialObjectCode(value)) {
      const own =
        isModule || value === process
          ? { value: Reflect.get(value, key), enumerable: true }
          : Object.getOwnPropertyDescriptor(value, key);
      if (!own && !(key in value)) return;
      const isMethod = own && !isModule && end === 'call' && rest.length === 0 && needsThis(Reflect.get(value, key));
      if (own && !isMethod && !(own.get && needsThis(own.get)) && !own.set) {
        this.#copyProperty(copy, key, own, { path: rest, end }, trail);
        return;
      }
    }
    if (types.isProxy(value)) throw new NotCopyable(trail, `is a Proxy. ${MAKE_INSIDE}`);
    copy.whole = true;
    this.#fillWhole(value, copy, trail);
  }

  #fillWhole(value: object, copy: Copy, trail: Trail): void {
    const use = (member: unknown): string => this.#use(member, WHOLE, trail);
    if (ArrayBuffer.isView(value)) return;
    if (types.isSet(value)) for (const member of value) this.#filling.push(`${copy.code}.add(${use(member)})`);
    if (types.isMap(value)) {
      for (const [key, member] of value) this.#filling.push(`${copy.code}.set(${use(key)}, ${use(member)})`);
    }
    const isFunction = typeof value === 'function';
    const owner = isFunction ? value : ownerOf(value);
    const classText = owner && this.#sources.get(owner)?.isClass ? sourceOf(owner) : '';
    if (owner && !classText && Object.getPrototypeOf(value) !== (isFunction ? Function : Object).prototype) {
      const parent = Object.getPrototypeOf(value);
      if (!isFunction || typeof parent === 'function')
        this.#making.push(`Object.setPrototypeOf(${copy.code}, ${use(parent)})`);
    }
    for (const key of Reflect.ownKeys(value)) {
      const own = Object.getOwnPropertyDescriptor(value, key) ?? {};
      if ((isFunction || Array.isArray(value)) && IMPLIED.has(key)) continue;
      if (types.isRegExp(value) && key === 'lastIndex') continue;
      const member: unknown = own.value ?? own.get ?? own.set;
      // The text of a class brings its own methods.
      if (!own.enumerable && typeof member === 'function' && classText.includes(sourceOf(member))) continue;
      if (!isFunction || key !== 'prototype') this.#copyProperty(copy, key, own, WHOLE, trail);
      else if (ownerOf(own.value) === value) use(own.value);
      else if (!types.isGeneratorFunction(value)) this.#filling.push(`${copy.code}.prototype = ${use(own.value)}`);
    }
  }

  #copyProperty(copy: Copy, key: string | symbol, own: PropertyDescriptor, use: Use, from: Trail): void {
    const trail = { name: String(key), from };
    const [name, get, set] = [key, own.get, own.set].map((part) => this.#use(part, WHOLE, trail));
    copy.properties.set(
      key,
      own.get || own.set
        ? `Object.defineProperty(${copy.code}, ${name}, { get: ${get}, set: ${set}, enumerable: ${own.enumerable} })`
        : `${PREFIX}_set(${copy.code}, ${name}, ${this.#use(own.value, use, trail)}, ${own.enumerable})`,
    );
  }
}

/** The values are those of this moment. Throws `NotCopyable`. */
export function copyFunction(fn: object): string {
  return withClosures((closureOf) => new Copier(closureOf).write(fn));
}
