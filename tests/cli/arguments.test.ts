import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseArguments, peekFlag } from '../../dependencies/cli/arguments.ts';
import run from '../../dependencies/cli/commands/run.ts';

const parse = (...args) => parseArguments(args, run);

describe('the command line', () => {
  it.each([
    ['--dry-run', true],
    ['--dry-run=1', true],
    ['--dry-run=yes', true],
    ['--dry-run=True', true],
    ['--dry-run=false', false],
    ['--dry-run=0', false],
  ])('reads %s as %s', (flag, value) => {
    expect(parse('--job', 'j', flag).options['dry-run']).toBe(value);
  });

  it('keeps values as they were spelt', () => {
    const { options } = parse('--job', '007', '--env=1.10', '--window-start', '20240310');
    expect(options).toMatchObject({ job: '007', env: '1.10', 'window-start': '20240310' });
  });

  it('keeps overrides of all kinds in their order, and lets no flag swallow them', () => {
    const { overrides, options } = parse(
      ...['a=1', '--conf-file', 'x.yaml', '+b=2', '--job-args', 'c=3', 'd=4', '~e', '--conf', 'f.g=5', 'h=6'],
      ...['--conf-json', '{"i": 7}', '--json', 'j=8'],
    );
    expect(options['conf-file']).toEqual(['x.yaml']);
    expect(overrides.map(({ kind, text }) => `${kind} ${text}`)).toEqual([
      'override a=1',
      'override +b=2',
      'job-args c=3',
      'job-args d=4',
      'override ~e',
      'conf f.g=5',
      'override h=6',
      'conf-json {"i": 7}',
      'override j=8',
    ]);
  });

  it('passes any value through unchanged', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (text) => {
        const { options, overrides } = parse(`--job=${text}`, `key=${text}`);
        expect([options.job, overrides[0].text]).toEqual([text, `key=${text}`]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it.each([
    [['--jbo', 'j'], 'Unknown option --jbo. Did you mean --job?'],
    [['--job'], '--job needs a value'],
    [['--job', '--env', 'prod'], '--job needs a value'],
    [['--env', ''], '--env is empty'],
    [['--env', 'dev', '--env', 'prod'], '--env is given twice'],
    [['--dry-run=maybe'], "--dry-run takes true or false, not 'maybe'"],
    [['--job', 'j', 'stray'], "Unexpected argument 'stray'"],
  ])('refuses %j', (args, message) => {
    expect(() => parse(...args)).toThrow(message);
  });

  it('finds one flag before the command is known', () => {
    expect(peekFlag(['a', '--bundle', 'x.zip', 'b'], 'bundle')).toEqual({ value: 'x.zip', others: ['a', 'b'] });
    expect(peekFlag(['--bundle=a=b.zip', 'c'], 'bundle')).toEqual({ value: 'a=b.zip', others: ['c'] });
    expect(peekFlag(['--', '--bundle', 'x'], 'bundle')).toBeUndefined();
  });
});
