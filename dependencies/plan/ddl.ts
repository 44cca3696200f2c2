import { QueryError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { checkFieldNames, type DataType, decimalType, type Field, type PrimitiveKind, type Schema } from './types.ts';

const PRIMITIVES = new Map<string, PrimitiveKind>([
  ['boolean', 'boolean'],
  ['tinyint', 'tinyint'],
  ['byte', 'tinyint'],
  ['smallint', 'smallint'],
  ['short', 'smallint'],
  ['int', 'int'],
  ['integer', 'int'],
  ['bigint', 'bigint'],
  ['long', 'bigint'],
  ['float', 'float'],
  ['real', 'float'],
  ['double', 'double'],
  ['string', 'string'],
  ['binary', 'binary'],
  ['date', 'date'],
  ['timestamp', 'timestamp'],
  ['timestamp_ltz', 'timestamp'],
  ['timestamp_ntz', 'timestamp_ntz'],
  ['void', 'null'],
]);

const TOKEN = /\s*([\p{L}\p{N}_]+|`(?:[^`]|``)*`|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\S|$)/suy;

class DdlParser {
  private readonly text: string;
  private end = 0;
  private token = '';

  constructor(text: string) {
    this.text = text;
    this.next();
  }

  /** The whole text, as read by `read`. */
  whole<T>(read: () => T): T {
    const result = read();
    return this.token === '' ? result : this.fail('a comma or the end');
  }

  fields(): Field[] {
    const fields: Field[] = [];
    do fields.push(this.field());
    while (this.accept(','));
    checkFieldNames(fields.map((field) => field.name));
    return fields;
  }

  type(): DataType {
    if (!/^\p{L}/u.test(this.token)) this.fail('a type');
    const written = this.next();
    const word = written.toLowerCase();
    const primitive = PRIMITIVES.get(word);
    if (primitive) return { kind: primitive };
    if (word === 'decimal' || word === 'dec' || word === 'numeric') {
      if (this.token !== '(') return decimalType(10, 0);
      return this.between('(', ')', () => decimalType(this.number(), this.accept(',') ? this.number() : 0));
    }
    if (word === 'varchar' || word === 'char') {
      this.between('(', ')', () => this.number());
      return { kind: 'string' };
    }
    if (word === 'array')
      return { kind: 'array', element: { type: this.between('<', '>', () => this.type()), nullable: true } };
    if (word === 'struct') return { kind: 'struct', fields: this.between('<', '>', () => this.fields()) };
    if (word === 'map') {
      return this.between('<', '>', () => {
        const key = this.type();
        this.expect(',');
        return { kind: 'map', key, value: { type: this.type(), nullable: true } };
      });
    }
    const known = [...PRIMITIVES.keys(), 'decimal', 'varchar', 'array', 'map', 'struct'];
    throw new QueryError('UNSUPPORTED_DATATYPE', `In '${this.text}': ${unknownName('type', written, known)}`);
  }

  private field(): Field {
    if (!/^(?:[\p{L}\p{N}_]|`.*`$)/su.test(this.token)) this.fail('a name (in `backticks` if it has other signs)');
    const written = this.next();
    const name = written.startsWith('`') ? written.slice(1, -1).replaceAll('``', '`') : written;
    this.accept(':');
    const type = this.type();
    const nullable = !this.accept('not');
    if (!nullable) this.expect('null');
    if (this.accept('comment')) {
      if (!/^['"]./s.test(this.token)) this.fail('a comment in quotes');
      this.next();
    }
    return { name, type, nullable };
  }

  private number(): number {
    return /^\d+$/.test(this.token) ? Number(this.next()) : this.fail('a number');
  }

  private between<T>(open: string, close: string, read: () => T): T {
    this.expect(open);
    const result = read();
    this.expect(close);
    return result;
  }

  private next(): string {
    const current = this.token;
    TOKEN.lastIndex = this.end;
    this.token = TOKEN.exec(this.text)?.[1] ?? '';
    this.end = TOKEN.lastIndex;
    return current;
  }

  private accept(word: string): boolean {
    const found = this.token.toLowerCase() === word;
    if (found) this.next();
    return found;
  }

  private expect(word: string): void {
    if (!this.accept(word)) this.fail(`'${word}'`);
  }

  private fail(wanted: string): never {
    const found = this.token === '' ? 'the end' : `'${this.token}' at character ${this.end - this.token.length + 1}`;
    throw new QueryError('PARSE_SYNTAX_ERROR', `In '${this.text}': expected ${wanted}, but found ${found}.`);
  }
}

/** A type from Spark's DDL text, such as `array<decimal(12,2)>`. */
export function parseType(text: string): DataType {
  const parser = new DdlParser(text);
  return parser.whole(() => parser.type());
}

/** A schema from Spark's DDL text: `id BIGINT NOT NULL, name STRING`, or the same inside `STRUCT<...>`. */
export function parseSchema(text: string): Schema {
  const struct = /^\s*struct\s*</i.test(text) ? parseType(text) : undefined;
  if (struct?.kind === 'struct') return struct.fields;
  const parser = new DdlParser(text);
  return parser.whole(() => parser.fields());
}

function nameToDdl(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

function render(type: DataType, field: (field: Field) => string): string {
  switch (type.kind) {
    case 'null':
      return 'void';
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'array':
      return `array<${render(type.element.type, field)}>`;
    case 'map':
      return `map<${render(type.key, field)},${render(type.value.type, field)}>`;
    case 'struct':
      return `struct<${type.fields.map(field).join(',')}>`;
    default:
      return type.kind;
  }
}

/** A type as Spark prints it, such as `struct<a:int,b:array<string>>`, with no word on nullability. */
export function typeToDdl(type: DataType): string {
  return render(type, (field) => `${nameToDdl(field.name)}:${typeToDdl(field.type)}`);
}

/** A schema as DDL text, such as `id bigint NOT NULL, name string`. */
export function schemaToDdl(schema: Schema): string {
  const declare = (field: Field, separator: string): string =>
    `${nameToDdl(field.name)}${separator}${render(field.type, (inner) => declare(inner, ':'))}${field.nullable ? '' : ' NOT NULL'}`;
  return schema.map((field) => declare(field, ' ')).join(', ');
}
