import { describe, expect, test } from 'vitest';
import { faultsOf, treeOf } from './given.ts';

const lines = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');

describe.each([
  ['config.yaml', '# a note\ncity: Zürich\ntext: |\n  a\n  b\n'],
  ['config.json', '// a note\n{\n"city": "Zürich", /* too */\n"text": "a\\nb\\n",\n}\n'],
])('%s', (name, text) => {
  test.each([
    ['a byte-order mark', `\uFEFF${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16, big-endian', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    [
      'a Latin-1 byte in a comment',
      Buffer.concat([Buffer.from(text.slice(0, 3)), Buffer.of(0xe9), Buffer.from(text.slice(3))]),
    ],
  ])('reads the same with %s', (_, content) => {
    expect(treeOf({ [name]: content })).toEqual({ city: 'Zürich', text: 'a\nb\n' });
  });

  test('may be empty', () => {
    expect(treeOf({ [name]: '' })).toEqual({});
    expect(treeOf({ [name]: text.split('\n')[0] })).toEqual({});
  });

  test('in a legacy code page is refused at the line, not misread', async () => {
    const faults = await faultsOf({ [name]: Buffer.from(text, 'latin1') });
    expect(faults).toEqual([expect.stringMatching(/config\.\w+:[23]: This line is not UTF-8/)]);
  });
});

test('numbers that would lose digits or change base stay texts', () => {
  expect(treeOf({ 'config.yaml': '---\nid: 12345678901234567890\nzip: 010\nat: 12:30\non: 1\n...\n' })).toEqual({
    id: '12345678901234567890',
    zip: '010',
    at: '12:30',
    on: 1,
  });
});

test.each([
  ['tabs', 'a:\n\tb: 1', 'config.yaml:2: Not valid YAML. YAML is indented with spaces'],
  ['no-break spaces as indentation', 'a:\n\u00A0\u00A0b: 1', 'config.yaml:2: This line has a no-break'],
  ['two documents', 'a: 1\n---\nb: 2', 'one YAML document'],
  ['an unknown tag', 'a: !env X', 'Unknown tag'],
  ['an alias of itself', 'a: &a [*a]', 'no whole anchor'],
  ['a list at the top', '- a', 'must be keys and values'],
  ['an equals sign', 'a=1', "written 'key: value'"],
  ['an interpolation between braces', 'a: [${b}]', 'an interpolation needs quotes'],
  ['a huge file', `#${' '.repeat(9 * 2 ** 20)}`, 'larger than 8 MiB'],
  ['deep nesting', `a: ${'['.repeat(3000)}${']'.repeat(3000)}`, 'nested more than 100 deep'],
  ['nesting by aliases', `k0: &k0 1\n${lines(200, (n) => `k${n + 1}: &k${n + 1} [*k${n}]`)}`, 'nested more than 100'],
  ['growth by aliases', `k0: &k0 1\n${lines(40, (n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`)}`, 'With its aliases'],
  ['growth of a text', `k0: ab\n${lines(40, (n) => `k${n + 1}: \${k${n}}\${k${n}}`)}`, 'characters'],
  ['growth by references', `k0: 1\n${lines(40, (n) => `k${n + 1}: ["\${k${n}}", "\${k${n}}"]`)}`, 'larger than'],
  ['a long chain', `${lines(2000, (n) => `k${n}: \${k${n + 1}}`)}\nk2000: 1`, 'more than 300 values'],
  ['nested interpolations', `a: ${'${'.repeat(5000)}b${'}'.repeat(5000)}`, 'nested more than 100'],
])('a file with %s is refused', async (_, text, message) => {
  expect(await faultsOf({ 'config.yaml': text })).toEqual([expect.stringContaining(message)]);
});

test('deeply nested JSON is refused', async () => {
  expect(await faultsOf({ 'config.json': '{"a":'.repeat(50_000) })).toEqual([expect.stringContaining('nested more')]);
});
