import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { candidatesFor } from '../../dependencies/cli/candidates.ts';
import { loadDeployment } from '../../dependencies/config/deployment.ts';
import { explain } from '../../dependencies/config/explain.ts';
import { expandSweep } from '../../dependencies/config/sweep.ts';
import { writeEditorSchemas } from '../../dependencies/project/editor_schemas.ts';
import { findProject } from '../../dependencies/project/project.ts';
import { validateProject } from '../../dependencies/project/validate.ts';
import { executable, recordOf, runSubmit, start } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';
import { load, requestFor } from './given.ts';

const schema = {
  rows: { doc: 'How many', format: 'nat', default: 1 },
  mode: { format: ['fast', 'safe'], default: 'safe' },
  db: { password: { format: 'string', sensitive: true, default: 'in-the-schema' } },
};
const FILES = {
  'jobs/typed.mjs': `export const configSchema = ${JSON.stringify(schema)};
    export function run(session, config, logger) {
      logger.info('Password ' + config.db.password + ', ' + process.env.FROM_FILE);
      if (config.rows === 2) throw new Error('refused ' + config.db.password);
    }`,
  'jobs/free.mjs': 'export function run(session, config) { console.log(JSON.stringify(config.job_config)); }',
  'configs/config.yaml': 'rows: 3\njob_config: {some_key: a}',
  'configs/env/local.yaml': 'db: {password: local-secret}',
  'configs/env/prod.yaml': 'rows: 5\ndb:\n  password: ${oc.env:DB_PASSWORD}',
};
const projectWith = (files = {}) => tempFolder({ ...FILES, ...files });
const validate = (files) => validateProject(findProject(projectWith(files)), { variables: {} });

describe('explaining', () => {
  test('lists the winner, then all that it beat, through replaced maps and deletions', async () => {
    const files = { 'config.yaml': 'm:\n  a: 1.10', 'env/local.yaml': 'm: !replace\n  a: ${run:env}' };
    const { provenance } = await load(files, { overrides: ['~m.a', '+m.a=3'] });
    expect(explain(provenance, 'm')).toEqual([
      {
        key: 'm.a',
        value: 3,
        settings: [
          { place: 'argument +m.a=3', action: 'set', value: 3 },
          { place: 'argument ~m.a', action: 'delete', value: null },
          { place: 'configs/env/local.yaml:2', action: 'set', value: '${run:env}' },
          { place: 'configs/config.yaml:2', action: 'set', value: '1.10' },
        ],
      },
    ]);
    expect(() => explain(provenance, 'log.levl')).toThrow("Did you mean 'log.level'?");
  });
});

describe('validating', () => {
  test("needs none of production's secrets, and takes deployment.yaml for no job's config", async () => {
    const { configs, faults, warnings } = await validate({ 'configs/deployment.yaml': 'schedule: x' });
    expect([faults, warnings]).toEqual([[], []]);
    expect(configs.map(({ job, env, loaded }) => [job, env, ...loaded.needs].join(' '))).toEqual([
      'free local',
      'free prod variable DB_PASSWORD',
      'typed local',
      'typed prod variable DB_PASSWORD',
    ]);
  });

  test('finds a fault that only one environment has', async () => {
    const { faults } = await validate({ 'configs/env/stage.yaml': 'mode: quick' });
    expect(faults).toEqual([
      "configs/env/stage.yaml:1: mode must be one of fast, safe, but is 'quick'. [typed in stage]",
    ]);
  });

  test('warns of unused keys, shadowed settings and files that no run reads', async () => {
    const { warnings } = await validate({
      'configs/env/dev.yaml': 'leftover: 1\nvars: {idle: 1, busy: 2}\nrows: ${vars.busy}',
      'configs/jobs/typed/config.yaml': 'defaults: [base]',
      'configs/jobs/typed/base.yaml': 'rows: 4',
      'configs/jobs/typed/dev.yaml': 'rows: ${vars.busy}',
      'configs/jobs/typed/prd.yaml': '',
      'configs/jobs/typd/config.yaml': '',
    });
    expect(warnings).toEqual([
      "configs/env/prod.yaml:1: This shared file shadows the job's own rows, at configs/jobs/typed/base.yaml:1. [typed in prod]",
      "configs/env/dev.yaml:1: Nothing uses 'leftover'.",
      "configs/env/dev.yaml:2: Nothing uses 'vars.idle'.",
      expect.stringContaining("configs/jobs/typd/config.yaml: Unknown job 'typd'. Did you mean 'typed'?"),
      "configs/jobs/typed/prd.yaml: env/ has no environment 'prd'. Did you mean 'prod'?",
    ]);
  });

  test('writes JSON Schemas that accept what a file may hold, and nothing else', () => {
    const files = writeEditorSchemas(tempFolder(), [{ name: 'a/b', configSchema: schema }]);
    const [shared, own] = files.map((file) =>
      new Ajv({ strict: false }).compile(JSON.parse(readFileSync(file, 'utf8'))),
    );
    const good = {
      extends: 'a',
      rows: '${x}',
      engine: 'spark',
      run: { timeout: '1h' },
      datasets: { a: { path: 'p' } },
    };
    expect([own(good), shared({ ...good, theirs: 1 })]).toEqual([true, true]);
    const bad = [{ theirs: 1 }, { rows: -1 }, { mode: 'quick' }, { log: { levl: 1 } }, { run: { timeout: 5 } }];
    expect(bad.filter((each) => own(each))).toEqual([]);
  });
});

describe('deployment.yaml', () => {
  const deployment = {
    name: '${run:job}',
    retries: 0,
    zone: '${window.timezone}',
    cpu: '1',
    memory: { format: 'bytes' },
  };
  const compose = (text, overrides = []) => {
    const files = {
      'deployment.yaml': text,
      'env/prod.yaml': 'window: {timezone: CET}',
      'env/stage.yaml': 'extends: prod',
    };
    return loadDeployment({
      config: requestFor(files, { env: 'stage' }),
      schema: deployment,
      jobs: ['j', 'k'],
      overrides,
    });
  };

  test("is layered by job and environment, and may refer to the job's config", () => {
    const text = `
      memory: 1Gi
      retries: 1
      jobs: {j: {retries: 2, cpu: 2}, k: {memory: 9Gi}}
      env:
        prod: {retries: 3, jobs: {j: {cpu: 0.50}}}
        stage: {cpu: 4}`;
    const { values } = compose(text, [{ kind: 'override', text: 'name=x-${run:env}' }]);
    expect(values).toEqual({ name: 'x-stage', retries: 3, zone: 'CET', cpu: '0.50', memory: 2 ** 30 });
  });

  test('has all its faults listed', () => {
    expect(() => compose('retrys: 1\njobs: {jj: {}}\nenv: {prd: {}}')).toThrow(
      /4 faults.*:3: Unknown environment 'prd'.*:2: Unknown job 'jj'.*memory is required.*:1: Unknown key 'retrys'/s,
    );
  });
});

describe('sweeps', () => {
  const swept = (...texts) =>
    expandSweep(texts.map((text) => ({ kind: 'override', text }))).map((it) => it.swept.join(' '));

  test.each([
    [
      ['a=1,2', 'b=x', '+c=choice(p,q)'],
      ['a=1 +c=p', 'a=1 +c=q', 'a=2 +c=p', 'a=2 +c=q'],
    ],
    [['a=range(3)'], ['a=0', 'a=1', 'a=2']],
    [['a=range(0.1,0.4,0.1)'], ['a=0.1', 'a=0.2', 'a=0.3']],
    [['a=range(5,0,step=-3)'], ['a=5', 'a=2']],
    [["a=[1,2],'x,y',${oc.env:A,b}"], ['a=[1,2]', "a='x,y'", 'a=${oc.env:A,b}']],
  ])('%j', (texts, expected) => {
    expect(swept(...texts)).toEqual(expected);
  });

  test.each(['range(1,1)', 'range(1,5,0)', 'range(a)', 'range(100000)'])('%s is refused', (text) => {
    expect(() => swept(`a=${text}`)).toThrow(/argument a=/);
  });
});

describe('completion', () => {
  test.each([
    ['--job t', ['typed']],
    ['--env=p', ['--env=prod']],
    ['--job typed --mu', ['--multirun']],
    ['--job typed r', ['rows=', 'run.']],
    ['--job typed ++db.', ['++db.password=']],
    ['--job typed mode=', ['mode=fast', 'mode=safe']],
    ['--job free job_config.', ['job_config.some_key=']],
    ['--job nothing r', []],
  ])('of %s', async (rest, expected) => {
    expect(await candidatesFor(`submit --project ${projectWith()} ${rest}`)).toEqual(expected);
  });

  test('works in bash', async () => {
    const script = `submit() { "${process.execPath}" "${executable}" "$@"; }
      eval "$(submit completion bash)"
      for COMP_LINE in 'submit val' 'submit --job typed mode=f'; do
        COMP_POINT=\${#COMP_LINE} COMP_WORDS=(submit) COMP_WORDBREAKS=' ='
        _submit; echo "\${COMPREPLY[@]}"
      done`;
    expect((await start('bash', ['-c', script], { cwd: projectWith() }).done).stdout).toBe('validate\nfast\n');
  });
});

describe('the command line', () => {
  test("config masks every job's secrets, also when it is given no job", async () => {
    const { stdout } = await runSubmit(['config'], { cwd: projectWith() });
    expect(stdout).toBe('rows: 3\njob_config:\n  some_key: a\ndb:\n  password: "***"\n');
  });

  test('config --diff shows the keys that differ, with their places', async () => {
    const { stdout } = await runSubmit(['config', '--job', 'typed', '--diff', 'prod'], { cwd: projectWith() });
    expect(stdout).toContain(
      'rows\n  local  3  configs/config.yaml:1\n  prod   5  configs/env/prod.yaml:1\ndb.password\n',
    );
    expect(stdout).not.toMatch(/local-secret|mode/);
  });

  test('validate exits 2 for a fault', async () => {
    const { code, stderr } = await runSubmit(['validate'], { cwd: projectWith({ 'configs/env/x.yaml': 'rows: no' }) });
    expect([code, stderr]).toEqual([2, expect.stringContaining('configs/env/x.yaml:1: rows must be')]);
  });

  test("--help lists the job's keys", async () => {
    const { stdout } = await runSubmit(['--job', 'typed', '--help'], { cwd: projectWith() });
    expect(stdout).toMatch(
      /rows +nat +default 1 +How many\n +mode +fast\|safe +default "safe"\n +db.password +string +default \*\*\*/,
    );
  });

  test("a job runs on a Hydra user's tree and arguments", async () => {
    const cwd = projectWith({ 'conf/env/test.yaml': '# @package _global_\njob_config: {other: 1}' });
    const args = ['--job', 'free', '-c', 'conf', '+env=test', '++job_config.some_key="x"'];
    expect((await runSubmit(args, { cwd })).stdout).toBe('{"other":1,"some_key":"x"}\n');
  });

  test('--multirun runs nothing if any combination is wrong', async () => {
    const { code, stderr } = await runSubmit(['--job', 'typed', '--multirun', 'rows=1,x'], { cwd: projectWith() });
    expect([code, stderr]).toEqual([2, expect.stringMatching(/^error: argument rows=x: /)]);
  });

  test('--multirun goes on after a failure, and neither logs nor records hold a secret', async () => {
    const cwd = projectWith({ '.env': 'FROM_FILE=seen by the job' });
    const result = await runSubmit(['--job', 'typed', '-m', 'rows=range(1,4)', 'db.password=on-the-line', '--json'], {
      cwd,
    });
    expect(recordOf(result).runs.map(({ status }) => status)).toEqual(['succeeded', 'failed', 'succeeded']);
    expect(result.code).toBe(1);
    expect(result.stderr).toMatch(/Password \*\*\*, seen by the job.*\| rows=2 +\| failed \(1\)/s);
    expect(result.stdout + result.stderr).not.toContain('on-the-line');
  });
});
