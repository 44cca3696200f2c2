import { CronExpressionParser } from 'cron-parser';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseSchedule } from '../../dependencies/deploy/parse_schedule.ts';
import { cronText, ticksUpTo } from '../../dependencies/deploy/schedule.ts';
import { runSubmit } from '../support/cli.ts';
import { deployable } from '../support/deploy.ts';

const typed = (...texts) => ({ overrides: texts.map((text) => ({ kind: 'override', text })) });

describe('a schedule', () => {
  test.each([
    ['@daily', '0 0 * * *'],
    [' */20  9-17 * jan,FEB mon-fri ', '0,20,40 9-17 * 1-2 1-5'],
    ['0 0 * * 7', '0 0 * * 0'],
    ['0 0 * * 5-7', '0 0 * * 0,5-6'],
    ['0 0 29 2 *', '0 0 29 2 *'],
  ])('%s is written %s', (given, written) => {
    expect(cronText(parseSchedule(given))).toBe(written);
  });

  test.each([
    '',
    'daily',
    '@reboot',
    '0 0 0 * * *',
    '0 0 L * *',
    'H * * * *',
    '0 0 * * 1#2',
    '61 * * * *',
    '0 0 31 2,4 *',
    '0 0 1 * mon',
    '*/0 * * * *',
  ])("'%s' is refused", (text) => expect(() => parseSchedule(text)).toThrow(expect.objectContaining({ exitCode: 2 })));

  test('was last due when cron-parser says', () => {
    const field = (min, max) =>
      fc.oneof(
        fc.constant('*'),
        fc.integer({ min: 2, max }).map((step) => `*/${step}`),
        fc.uniqueArray(fc.integer({ min, max }), { minLength: 1, maxLength: 3 }).map(String),
      );
    const dates = fc.oneof(
      fc.tuple(field(1, 28), field(1, 12), fc.constant('*')),
      fc.tuple(fc.constant('*'), field(1, 12), field(0, 6)),
    );
    const texts = fc.tuple(field(0, 59), field(0, 23), dates).map((fields) => fields.flat().join(' '));
    const seconds = fc.integer({ min: 1.7e9, max: 1.9e9 });
    const property = fc.property(texts, seconds, fc.constantFrom('UTC', 'Asia/Kolkata'), (text, second, tz) => {
      const [tick] = ticksUpTo(second * 1000, parseSchedule(text), tz);
      expect(tick).toBe(
        CronExpressionParser.parse(text, { tz, currentDate: second * 1000 + 1000 })
          .prev()
          .getTime(),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each([
    ['2024-03-31T01:00:20Z', '2024-03-31T01:00:00.000Z'],
    ['2024-10-27T00:30:20Z', '2024-10-27T00:30:00.000Z'],
    ['2024-10-28T01:29:00Z', '2024-10-27T01:30:00.000Z'],
  ])('of 02:30 in Berlin, where the clocks change, was at %s last due at %s', (now, due) => {
    const [tick] = ticksUpTo(Date.parse(now), parseSchedule('30 2 * * *'), 'Europe/Berlin');
    expect(new Date(tick).toISOString()).toBe(due);
  });
});

describe('deployment.yaml', () => {
  test("gives each run its overrides, below the command line's, and takes the job's zone", async () => {
    const changes = {
      overrides: { engine: { threads: 2 }, run: { retries: 1 } },
      env: { prod: { overrides: { run: { retries: 3 } } } },
    };
    const options = { namespace: 'v2.1', ...typed('window.timezone=Europe/Berlin', 'deployment.retries=4') };
    const [{ plan }, ...others] = await deployable().plan(changes, options);
    expect(others).toEqual([]);
    expect(plan.definition).toMatchObject({ name: 'a-prod-v2-1', timezone: 'Europe/Berlin', retries: 4 });
    expect(plan.arguments).toEqual([
      '--job=a',
      '--env=prod',
      '--namespace=v2.1',
      '--conf-json={"engine":{"threads":2},"run":{"retries":3}}',
      'window.timezone=Europe/Berlin',
    ]);
  });

  test('leaves an escaped reference to the run', async () => {
    const [{ plan }] = await deployable().plan({ overrides: ['+day=\\${window:start}'] });
    expect(plan.arguments).toContain('+day=${window:start}');
  });

  const kubernetes = { scheduler: 'kubernetes', kubernetes: { volumes: { '/srv/data': 'data' } } };
  const cron = { scheduler: 'cron', user: 'etl' };
  test.each([
    [{ variables: { DATA_ROOT: 'data' } }, /storage.root is the relative path 'data'/],
    [{ variables: { DATA_ROOT: '../data' } }, /storage.root is the relative path/],
    [{ overrides: ['run.state_dir=runs'] }, /run.state_dir is the relative path 'runs'/],
    [{ overrides: ['engine.extension_dir=ext'] }, /engine.extension_dir is the relative path 'ext'/],
    [{ overrides: ['storage.root=\\${run:project}/data'] }, /storage.root lies in \$\{run:project\}/],
    [{ overrides: ['engine.thread=2'] }, /Did you mean 'engine.threads'/],
    [{ overrides: 'a=1' }, /deployment.yaml:\d+: overrides: It must be a map/],
    [{ overrides: { day: '${window:start}' } }, /would be fixed at the deploy.*write \\\$\{window:…\}/],
    [{ scheduler: undefined }, /or with deployment.scheduler=VALUE/],
    [{ retrys: 1 }, /Did you mean 'retries'/],
    [{ timezone: 'Berlin' }, /timezone: .*Berlin/],
    [{ name: '../x' }, /name: '..\/x' must be/],
    [{ releases: 'gs://bucket' }, /releases: It must be a folder or an s3/],
    [{ variables: { 'A B': 'x' } }, /A variable's name/],
    [{ variables: { AWS_REGION: 'a\nb' } }, /line break/],
    [{ timeout: '0' }, /timeout: It must be more than 0/],
    [{ alerts: { email: ['a@example.com, b@example.com'] } }, /one plain address/],
    [{ resources: { cpu: 2 } }, /deployment.yaml:\d+: resources.cpu: airflow has no setting/],
    [{ ...kubernetes, alerts: { email: ['a@example.com'] } }, /alerts.email: kubernetes has no setting/],
    [kubernetes, /releases: A Pod does not have/],
    [
      { ...kubernetes, variables: { DATA_ROOT: '/srv/data2' } },
      /storage.root is \/srv\/data2, which goes with its Pod/,
    ],
    [{ ...kubernetes, secrets: { A: 'name' } }, /secrets.A: It must be a Secret and its key/],
    [{ scheduler: 'systemd', alerts: { email: ['a@example.com'] } }, /alerts.email: systemd has no setting/],
    [{ scheduler: 'systemd', retries: 3, timeout: '7h' }, /only until the next run, 24h later/],
    [{ scheduler: 'systemd', definitions: 's3://bucket/units' }, /installed_at: It must be the absolute path/],
    [{ ...cron, retries: 1, resources: { memory: '1Gi' } }, /resources.memory: cron has no.*retries: cron has no/s],
    [{ ...cron, timezone: 'Europe/Berlin' }, /cron follows its machine's clock/],
    [{ scheduler: 'cron' }, /user: A line in/],
  ])('refuses %j', async (changes, message) => {
    await expect(deployable().plan(changes)).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringMatching(message),
    });
  });

  test("does not take this machine's variables for the scheduler's", async () => {
    const project = deployable({}, { 'configs/config.yaml': 'storage: {root: "${oc.env:DATA_ROOT,data}"}' });
    await expect(project.plan({}, { variables: { DATA_ROOT: '/srv/data' } })).rejects.toThrow(/relative path 'data'/);
  });

  test.each([
    [{ variables: { DB_PASSWORD: 'hunter2-hunter2' } }, {}],
    [{ variables: { DB: 'postgres://etl:hunter2-hunter2@db/shop' } }, {}],
    [{ variables: { COPY: '${oc.env:API_TOKEN}' } }, {}],
    [{ secrets: { PIN: '${oc.env:PIN}' } }, {}],
    [{ overrides: { storage: { personal_data: { key: 'hunter2-hunter2' } } } }, {}],
    [{}, typed('storage.personal_data.key=hunter2-hunter2')],
  ])('refuses the secret in %j %j, and does not show it', async (changes, options) => {
    const variables = { API_TOKEN: 'hunter2-hunter2', PIN: 'hunter2' };
    const error = await deployable()
      .plan(changes, { ...options, variables })
      .catch((thrown) => thrown);
    expect(error.message).toMatch(/secret/);
    expect(error.message).not.toContain('hunter2');
  });

  test('warns of windows that no run covers, and of variables that nothing gives', async () => {
    const files = { 'configs/jobs/a/config.yaml': 'window: {size: 12h}\nuser: ${oc.env:WHO}\npin: ${oc.env:PIN}' };
    const project = deployable({ secrets: { PIN: 'pin' } }, files);
    expect((await project.plan())[0].plan.warnings).toEqual([
      expect.stringMatching(/schedule: It leaves out some windows of 12h/),
      expect.stringMatching(/needs the variable WHO/),
    ]);
    const mended = { overrides: ['window.lookback=1'], variables: { WHO: 'me' } };
    expect((await project.plan(mended))[0].plan.warnings).toEqual([]);
  });

  test('lets an override name a key that only the scheduled jobs have', async () => {
    const project = deployable({}, { 'configs/jobs/a/config.yaml': 'side: one' });
    expect(await project.plan({}, typed('side=two'))).toHaveLength(1);
    await expect(project.plan({}, typed('sides=two'))).rejects.toThrow(/Unknown key 'sides'.*\[a\]$/);
  });

  test('is checked by submit validate, without the variables of a deploy', async () => {
    const text = 'releases: ${oc.env:NOT_SET}/releases\njobs:\n  a: {retrys: 1}\n  b: {schedule: 0 25 * * *}';
    const { root } = deployable({}, { 'configs/deployment.yaml': text });
    const { code, stdout } = await runSubmit(['validate', '--json'], { cwd: root });
    expect({ code, faults: JSON.parse(stdout).faults }).toEqual({
      code: 2,
      faults: [expect.stringMatching(/yaml:3: Unknown key 'retrys'/), expect.stringMatching(/yaml:4: schedule: /)],
    });
  });

  test('must give a named job a schedule', async () => {
    await expect(deployable().plan({}, { jobs: ['b'] })).rejects.toThrow(/no schedule in prod/);
  });
});
