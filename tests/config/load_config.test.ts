import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../dependencies/config/load_config.ts';
import { tempFolder, writeFiles } from '../support/folders.ts';
import { configOf, faultsOf, load, requestFor, treeOf } from './given.ts';

const containing = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));

describe('layers', () => {
  test('each of the nine beats those below it', async () => {
    const from = (layer: number) =>
      JSON.stringify(Object.fromEntries([...'123456789'].slice(layer - 1).map((n) => [`k${n}`, layer])));
    const account = tempFolder({ 'config.yaml': from(2) });
    const files = {
      'config.yaml': from(3),
      'jobs/j/config.yml': from(4),
      'env/prod.json': from(5),
      'jobs/j/prod.yaml': from(6),
      'extra.yaml': from(7),
    };
    const config = await configOf(files, {
      schema: JSON.parse(from(1)),
      env: 'prod',
      confFiles: ['extra.yaml', 'config.yaml'],
      variables: { SUBMIT_CONF_PATH: account, SUBMIT__k8: '8', SUBMIT__K9: '8' },
      overrides: ['k9=9'],
    });
    expect(config).toMatchObject({ k1: 1, k2: 2, k3: 3, k4: 4, k5: 5, k6: 6, k7: 7, k8: 8, k9: 9 });
  });

  test('the command line applies from left to right, whatever the flag', async () => {
    const [json, args] = [
      { kind: 'conf-json', text: '{"a": 1, "b": 1}' },
      { kind: 'job-args', text: 'b=x,y' },
    ];
    expect(await configOf({}, { overrides: [json, args, 'a=3'] })).toMatchObject({ a: 3, b: 'x,y' });
    expect(await configOf({}, { overrides: [args, json] })).toMatchObject({ a: 1, b: 1 });
  });

  test("an environment comes after those that it extends, in the job's files too", async () => {
    const files = {
      'env/prod.yaml': 'a: prod\nb: prod\nc: prod',
      'env/stage.yaml': 'extends: prod\nb: stage\nc: stage',
      'jobs/j/prod.yaml': 'c: job',
    };
    const config = await configOf(files, { env: 'stage' });
    expect(config).toMatchObject({ a: 'prod', b: 'stage', c: 'job', storage: { root: 'data/stage' } });
    expect(config).not.toHaveProperty('extends');
  });

  test.each([
    ['--env', { env: 'a', variables: { SUBMIT_ENV: 'b' } }, 'a'],
    ['+env=', { overrides: ['+env=a'], variables: { SUBMIT_ENV: 'b' } }, 'a'],
    ['SUBMIT_ENV', { variables: { SUBMIT_ENV: 'b' } }, 'b'],
    ['the defaults list', {}, 'c'],
  ])('the environment is picked by %s', async (_, options, env) => {
    const files = {
      'config.yaml': 'defaults: [{env: c}]',
      'env/a.yaml': 'n: a',
      'env/b.yaml': 'n: b',
      'env/c.yaml': 'n: c',
    };
    const loaded = await load(files, options);
    expect(loaded).toMatchObject({ env, config: { env: { n: env } } });
    expect(loaded.config).not.toHaveProperty('n');
  });

  test("an environment with a package line still beats the job's config, and applies once", async () => {
    const files = {
      'jobs/j/config.yaml': 'a: 1\nl: [1]',
      'env/test.yaml': '# @package _global_\na: 2\nl: !append [2]',
    };
    expect(await configOf(files, { env: 'test', overrides: ['+env=test'] })).toMatchObject({ a: 2, l: [1, 2] });
  });

  test("a job's file can pick another option of a shared group", async () => {
    const files = {
      'config.yaml': 'defaults: [{db: a}]',
      'db/a.yaml': 'a: 1',
      'db/b.yaml': 'b: 1',
      'jobs/j/config.yaml': 'defaults: [{override /db: b}]',
    };
    expect((await configOf(files)).db).toEqual({ b: 1 });
  });

  test('files and arguments can append, replace and delete', async () => {
    const base = { 'config.yaml': 'l: [1]\nm: {a: 1}\nd: 1' };
    const expected = { l: [1, 2, 3], m: { b: 2 } };
    const yaml = 'l: !append [2, 3]\nm: !replace {b: 2}\nd: !delete';
    const json = '{"l": {"!append": [2, 3]}, "m": {"!replace": {"b": 2}}, "d": {"!delete": true}}';
    expect(treeOf({ ...base, 'env/local.yaml': yaml })).toEqual(expected);
    expect(treeOf({ ...base, 'env/local.json': json })).toEqual(expected);
    expect(treeOf(base, { overrides: ['l+=2', 'l+=[3]', 'm:={b:2}', '~d'] })).toEqual(expected);
  });

  test('a deleted field has its default again', async () => {
    const files = { 'config.yaml': 'run: {timeout: 1h}\nn: 2\ntwice: ${n}${n}' };
    const config = await configOf(files, { schema: { n: 1, twice: '' }, overrides: ['~run.timeout', '~n'] });
    expect(config).toMatchObject({ run: { timeout: null }, n: 1, twice: '11' });
  });

  test('engine settings have one spelling, however they are given', async () => {
    const files = { 'config.yaml': 'engine:\n  conf:\n    spark: {sql: {a: 1, b: 1}}\n    spark.c: 1.10' };
    const overrides = ['engine=spark', 'engine.conf.spark.sql.a=2', { kind: 'conf', text: 'spark.master=local[*],x' }];
    expect((await configOf(files, { overrides })).engine).toMatchObject({
      type: 'spark',
      conf: { 'spark.sql.a': 2, 'spark.sql.b': 1, 'spark.c': '1.10', 'spark.master': 'local[*],x' },
    });
  });

  test('a key with dots can be changed in any map, and added beside others like it', async () => {
    const [files, schema] = [{ 'config.yaml': 'dots: {a.b: 1}' }, { dots: {}, plain: {} }];
    const config = await configOf(files, {
      schema,
      overrides: ['dots.a.b=2', 'dots.c.d=3', 'plain.e.f=4', 'plain[g.h]=5'],
    });
    expect([config.dots, config.plain]).toEqual([
      { 'a.b': 2, 'c.d': 3 },
      { e: { f: 4 }, 'g.h': 5 },
    ]);
  });

  test('a folder without a root file is no empty tree', () => {
    expect(() => treeOf({}, { confDir: tempFolder({ 'main.yaml': 'a: 1' }) })).toThrow('has no config.yaml');
  });

  test('.env fills in variables, and never beats a real one', async () => {
    const request = requestFor({ 'config.yaml': 'a: ${oc.env:ONLY_IN_FILE}\nb: ${oc.env:PATH}' });
    writeFiles(request.projectDir, { '.env': '\uFEFF# local\r\nONLY_IN_FILE="a b"\r\nPATH=no' });
    const { config } = await loadConfig({ ...request, variables: undefined });
    expect(config).toMatchObject({ a: 'a b', b: process.env.PATH });
    expect(process.env.ONLY_IN_FILE).toBeUndefined();
  });

  test('the config is plain and deeply frozen, and odd keys pollute nothing', async () => {
    const files = { 'config.yaml': '__proto__: {a: 1}\nconstructor: {prototype: {b: 1}}\nl: [{}]' };
    const config = await configOf(files, { overrides: ['+x.__proto__.c=1'], variables: { SUBMIT__toString__d: '1' } });
    expect([{}.a, {}.b, {}.c, {}.toString.d, config.a]).toEqual(Array(5).fill(undefined));
    expect(Object.getPrototypeOf(config)).toBe(Object.prototype);
    expect([config, config.l, config.l[0], config.engine.conf].every(Object.isFrozen)).toBe(true);
  });
});

describe('types', () => {
  const read = async (field, text) => (await configOf({}, { schema: { k: field }, overrides: [`k=${text}`] })).k;

  test.each([
    ...['007', '1.10', 'no', 'true', '1e3', 's3://b/dt=2024-01-01/x', 'jdbc:postgresql://h1,h2/db?ssl=true&a=b'],
    ...[
      'local[*]',
      'Zürich',
      'YWJj==',
      "O'Brien",
      '{"a": {"b": "c\\\\d"}}',
      '[a-z]+',
      'a,b',
      "'tis",
      '12345678901234567890',
    ],
  ])('a text field keeps %s', async (text) => {
    expect(await read({ format: String }, text)).toBe(text);
  });

  test('a text field keeps its looks from a file, through a reference and inside a text', async () => {
    const files = {
      'config.yaml': 'a: 007\nb: 1.10\nc: no\nd: ${vars.v}\ne: v${vars.v}\nvars: {v: 2.50}\nl: [1.0, on]',
    };
    const schema = { a: '', b: '', c: '', d: '', e: '', l: ['x'] };
    expect(await configOf(files, { schema })).toMatchObject({
      a: '007',
      b: '1.10',
      c: 'no',
      d: '2.50',
      e: 'v2.50',
      l: ['1.0', 'on'],
    });
  });

  test('without a schema, what Hydra wants quoted needs no quotes', async () => {
    const texts = ['s3://b/dt=2024-01-01/x', 'jdbc:mysql://h/db?a=1&b=2', 'local[*]', 'Zürich', 'YWJj==', "O'Brien"];
    const overrides = [...texts.map((text, at) => `+k.${at}=${text}`), '+json={"a": [1, "x\\n"], "b.c": null}'];
    expect(treeOf({}, { overrides })).toEqual({ k: { ...texts }, json: { a: [1, 'x\n'], 'b.c': null } });
  });

  test.each([
    [{ format: 'int' }, '1e6', 1_000_000],
    [{ format: 'int' }, '007', 7],
    [{ format: Boolean }, 'no', false],
    [{ format: 'duration' }, '1h30m', 5_400_000],
    [{ format: 'bytes' }, '2MB', 2_000_000],
    [{ format: 'bytes' }, '1.5GiB', 1.5 * 2 ** 30],
    [{ format: 'date' }, '20240229', '2024-02-29'],
    [{ format: 'path' }, 's3://b/x', 's3://b/x'],
    [{ format: ['1.10', 2] }, '1.10', '1.10'],
    [{ format: 'list', items: 'int' }, '1,2', [1, 2]],
    [{ format: 'list', items: { name: { format: String }, n: 1 } }, '[{name: 1.0}]', [{ name: '1.0', n: 1 }]],
    [{ format: 'map', values: 'duration' }, '{a.b: 1s}', { 'a.b': 1000 }],
    [{ format: 'nat', nullable: true, default: 1 }, 'null', null],
  ])('%j reads %s', async (field, text, value) => {
    expect(await read(field, text)).toEqual(value);
  });

  test.each([
    [{ format: 'int' }, '12abc', "k must be a whole number (int), but is '12abc'"],
    [{ format: 'int' }, '2.5', 'whole number'],
    [{ format: 'int' }, '9007199254740993', 'whole number'],
    [{ format: 'nat' }, '-1', '0 or more'],
    [{ format: 'port' }, '65536', 'port'],
    [{ format: Number }, '', 'is empty'],
    [{ format: Boolean }, 'maybe', 'true or false'],
    [{ format: 'duration' }, '30', 'with a unit'],
    [{ format: 'bytes' }, 'lots', '512MB'],
    [{ format: 'date' }, '2023-02-29', 'a date'],
    [{ format: ['fast', 'safe'] }, 'fsat', "Did you mean 'fast'?"],
    [{ format: 'list', items: 'int' }, '[1,x]', 'k.1 must be'],
    [{ format: String }, 'null', 'is null'],
    [{ format: String, required: true }, '', 'is empty'],
    [{ default: 1, format: (n) => expect(n % 2, 'must be odd').toBe(1) }, '2', 'k: must be odd'],
  ])('%j refuses %s', async (field, text, message) => {
    const faults = await faultsOf({}, { schema: { k: field }, overrides: [`k=${text}`] });
    expect(faults).toEqual(containing(message));
    expect(faults[0]).toContain(`argument k=${text}:`);
  });

  test("a relative path is the project's, and a variable's text is taken as it is", async () => {
    const schema = { p: { format: 'path', default: 'in/x' }, s: { format: String, env: 'S' } };
    const request = requestFor({}, { schema, variables: { S: ' "a\\,${b}' } });
    expect((await loadConfig(request)).config).toMatchObject({ p: join(request.projectDir, 'in/x'), s: ' "a\\,${b}' });
  });
});

describe('interpolation', () => {
  test("gives the run's window, job, environment and id", async () => {
    const files = {
      'config.yaml':
        'window: {size: 1h, timezone: Europe/Oslo}\na: ${window:start}\nb: ${window:end,%Y%m%d %H:%M}\n' +
        'c: ${run:job}-${run:env}-${run:id}',
    };
    expect(await configOf(files, { runId: 'r1', time: { windowStart: '2024-03-10T23:00' } })).toMatchObject({
      a: '2024-03-10T23:00:00+01:00',
      b: '20240311 00:00',
      c: 'j-local-r1',
    });
  });

  test("another job's values cannot fail this one", async () => {
    const files = { 'config.yaml': 'theirs: ???\nalso: ${oc.env:NOT_SET}\nvars: {spare: "${broken}"}' };
    expect(await configOf(files, { schema: { n: 1 } })).not.toHaveProperty('theirs');
  });
});

describe('faults', () => {
  test('all are listed at once, each with its place', async () => {
    const files = {
      'config.yaml': 'day: ???\nout: ${storage.rot}\na: ${b}\nb: ${a}\nlog:\nengine: {treads: 2}',
      'jobs/j/config.yaml': 'min_agee: 3\nrows: many\nrows: more',
    };
    const schema = {
      day: { format: 'date' },
      out: '',
      a: '',
      b: '',
      min_age: 18,
      rows: 1,
      since: '',
      need: { format: String },
    };
    const faults = await faultsOf(files, { schema, overrides: ['since={{ ds }}', 'row=2', 'window.size=7h'] });
    expect(faults.sort()).toEqual([
      "argument row=2: Unknown key 'row'. Did you mean 'rows'? To add it, write +row=2",
      expect.stringMatching(/^argument since={{ ds }}: since: {{ ds }} is a template that nothing has rendered/),
      expect.stringMatching(/^argument window.size=7h: window.size: '7h' is not a window size/),
      expect.stringMatching(/^configs\/config.yaml:1: day is mandatory/),
      'configs/config.yaml:2: out: ${storage.rot} refers to a key that is not there. Did you mean ${storage.root}?',
      'configs/config.yaml:4: b: References go in a circle: a -> b -> a.',
      expect.stringMatching(/^configs\/config.yaml:5: log has nothing after its colon/),
      "configs/config.yaml:6: Unknown key 'engine.treads'. Did you mean 'engine.threads'?",
      "configs/jobs/j/config.yaml:1: Unknown key 'min_agee'. Did you mean 'min_age'?",
      "configs/jobs/j/config.yaml:3: The key 'rows' is given twice; it is also at configs/jobs/j/config.yaml:2.",
      "configs/jobs/j/config.yaml:3: rows must be a number, but is 'more'.",
      expect.stringMatching(/^need is required/),
    ]);
  });

  test.each([
    [
      'two files with one stem',
      { 'config.yaml': '', 'config.json': '{}' },
      {},
      'configs/config.yaml has the same name',
    ],
    ['a circle of extends', { 'env/a.yaml': 'extends: b', 'env/b.yaml': 'extends: a' }, { env: 'a' }, 'a -> b -> a'],
    ['a circle of defaults', { 'config.yaml': 'defaults: [b]', 'b.yaml': 'defaults: [config]' }, {}, 'in a circle'],
    ['an unknown environment', { 'env/prod.yaml': '' }, { env: 'prd' }, "Did you mean 'prod'?"],
    ['local by name, without a file', {}, { env: 'local' }, "Unknown environment 'local'"],
    ['two environments', { 'env/a.yaml': '', 'env/b.yaml': '' }, { env: 'a', overrides: ['env=b'] }, 'disagrees'],
    ['extends outside an environment', { 'config.yaml': 'extends: a' }, {}, "'extends' works only"],
    ['a missing --conf-file', {}, { confFiles: ['no.yaml'] }, 'Cannot read configs/no.yaml: there is no such file'],
    ['a missing account folder', {}, { variables: { SUBMIT_CONF_PATH: '/no/such' } }, 'There is no folder /no/such'],
    ['an unquoted template', { 'config.yaml': 'a: 1\nday: {{ ds }}' }, {}, 'config.yaml:2: This {{ … }} is a template'],
    ['a quoted template', { 'config.yaml': 'day: "x/{{ ds }}"' }, {}, '{{ ds }} is a template'],
    ['a dotted key', { 'config.yaml': 'log.level: debug' }, {}, 'Nest it: log: { level: … }'],
    ['a null inside a path', { 'config.yaml': 'storage: {root: "a/${engine.remote}"}' }, {}, 'is null'],
    ['an empty root', { 'config.yaml': 'storage:\n  root: ${oc.env:R}' }, { variables: { R: '' } }, 'root is empty'],
    ['??? over a default', { 'config.yaml': 'storage:\n  root: ???' }, {}, 'config.yaml:2: storage.root'],
    ['a reserved name', {}, { schema: { window: 3 } }, "'window' is a reserved name"],
    ['an unknown format', {}, { schema: { a: { format: 'strnig', default: '' } } }, "Did you mean 'string'?"],
    ['a key added to a section', {}, { overrides: ['++log.levle=warn'] }, "Did you mean 'log.level'?"],
    [
      "another job's key",
      { 'config.yaml': 'theirs: 1' },
      { schema: {}, overrides: ['theirs=2'] },
      "Unknown key 'theirs'",
    ],
    ['a misspelt dataset setting', {}, { overrides: ['datasets.a.pth=x'] }, "Did you mean 'datasets.a.path'?"],
    [
      'an undeclared dataset',
      {},
      { overrides: ['datasets.usres.path=x'], datasets: async () => ['users'] },
      "'users'?",
    ],
    ['broken JSON', {}, { overrides: [{ kind: 'conf-json', text: '{"a": ' }] }, 'Not valid JSON'],
    ['appending to a scalar', { 'config.yaml': 'a: 1' }, { overrides: ['a+=2'] }, 'Cannot append to a'],
  ])('%s is refused', async (_, files, options, message) => {
    expect(await faultsOf(files, options)).toEqual(containing(message));
  });

  test('a near miss is never silent, and only a key that was added on purpose reaches the job', async () => {
    const files = { 'config.yaml': 'min_agee: 1\ntheirs: 2\nstorge: {root: x}\nlogs: 3' };
    const { config, warnings } = await load(files, {
      schema: { min_age: 18, rows: 1 },
      overrides: ['+row=2', '+new.a=3'],
    });
    expect(config).toMatchObject({ min_age: 18, rows: 1, row: 2, new: { a: 3 } });
    expect(Object.keys(config)).not.toContain('theirs');
    expect(warnings).toEqual(containing("Did you mean 'rows'?", "Did you mean 'min_age'?", "Did you mean 'storage'?"));
  });

  test("a shared key that the job's values refer to can be overridden", async () => {
    const files = { 'config.yaml': 'base: a\nout: ${base}/x' };
    expect((await configOf(files, { schema: { out: '' }, overrides: ['base=b'] })).out).toBe('b/x');
  });
});
