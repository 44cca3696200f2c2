import { equal } from 'node:assert/strict';
import { linkSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY, dayAfter, parquetIn, pipelineInputs, query, totalsFolder, viewsFolder } from '../data.js';
import { emptyFolder, submit, workspace } from '../workspace.js';

const PIPELINE = ['--job', 'pipeline', '--window-start', DAY];

const count = (size) => size.toLocaleString('en-US');

/** Sizes give different results, so each is checked against what it must be. */
const expecting = (expected, actual) => async (stdout) => {
  equal(Number(await actual(stdout)), expected);
  return 'the expected result';
};

const sumOf = async (column, folder) => Number((await query(`SELECT sum(${column}) FROM ${parquetIn(folder)}`))[0][0]);

/** A run of `pipeline` that must add the views with an email, of this many, to the totals of this day. */
function adding(views, root, args = PIPELINE, day = dayAfter(DAY, 1)) {
  const added = async () =>
    (await sumOf('page_view', totalsFolder(root, day))) - (await sumOf('page_view', totalsFolder(root, DAY)));
  return {
    command: [...submit, ...args],
    env: { DATA_ROOT: root },
    before: () => rmSync(totalsFolder(root, day), { recursive: true, force: true }),
    outcome: expecting(views - views / 1000, added),
  };
}

/** A run of one of the benchmarks' own jobs, which writes a total. */
function totalling(job, size, expected) {
  const root = join(workspace, job);
  return {
    command: [...submit, '--job', job, `+size=${size}`],
    env: { DATA_ROOT: root },
    before: () => emptyFolder(root),
    outcome: expecting(expected, () => sumOf('total', join(root, 'total'))),
  };
}

async function compare(title, sizes, time, contenderOf, rounds = 1) {
  const contenders = [];
  for (const size of sizes) contenders.push({ name: count(size), cold: true, ...(await contenderOf(size)) });
  return {
    title,
    rounds,
    contenders: [
      { ...contenders[0], cold: false },
      { ...contenders[1], goal: { time } },
    ],
  };
}

const tenfold = (title, size, contenderOf) => compare(title, [size, size * 10], 10, contenderOf);

const repeatViews = (root, day) =>
  linkSync(join(viewsFolder(root), 'data.csv'), join(emptyFolder(viewsFolder(root, day)), 'data.csv'));

export const rows = () =>
  tenfold('rows that `pipeline` reads', 1_000_000, async (size) =>
    adding(size, await pipelineInputs(`rows-${size}`, size)),
  );

export const windows = () =>
  tenfold('windows in a backfill of `pipeline`', 10, async (size) => {
    const root = await pipelineInputs(`windows-${size}`, 1000);
    for (let day = 1; day < size; day += 1) repeatViews(root, dayAfter(DAY, day));
    const end = dayAfter(DAY, size);
    const before = () => {
      const outputs = Array.from({ length: size }, (_, day) => totalsFolder(root, dayAfter(DAY, day + 1)));
      for (const folder of [...outputs, join(root, '_runs')]) rmSync(folder, { recursive: true, force: true });
    };
    return { ...adding(size * 1000, root, ['backfill', '--job', 'pipeline', '--from', DAY, '--to', end], end), before };
  });

export const partitions = () =>
  tenfold('partitions written and read back', 200, (size) => totalling('shards', size, 5 * size * (10 * size - 1)));

export const files = () =>
  tenfold("CSV files of 1,000 rows in `pipeline`'s window", 500, async (size) => {
    const root = await pipelineInputs(`files-${size}`, 1000);
    const folder = viewsFolder(root);
    for (let at = 1; at < size; at += 1) linkSync(join(folder, 'data.csv'), join(folder, `${at}.csv`));
    return adding(size * 1000, root);
  });

export const keys = () =>
  tenfold('config keys, half of them references', 2000, (size) => {
    const folder = emptyFolder(join(workspace, `keys-${size}`));
    const pairs = Array.from({ length: size / 2 }, (_, at) => `value_${at}: ${at}\ncopy_${at}: \${value_${at}}\n`);
    writeFileSync(join(folder, 'config.yaml'), pairs.join(''));
    return {
      command: [...submit, 'config', '--conf-dir', folder, '--format', 'json'],
      outcome: expecting(size / 2 - 1, (text) => JSON.parse(text)[`copy_${size / 2 - 1}`]),
    };
  });

export const steps = () => tenfold('chained steps', 200, (size) => totalling('steps', size, 499_500 + 500 * size));

export function history() {
  const contenderOf = async (size) => {
    const root = await pipelineInputs(`history-${size}`, 1000);
    for (let back = 1; back < size; back += 1) {
      const day = dayAfter(DAY, -back);
      repeatViews(root, day);
      linkSync(
        join(totalsFolder(root, DAY), 'data.parquet'),
        join(emptyFolder(totalsFolder(root, day)), 'data.parquet'),
      );
    }
    return adding(1000, root);
  };
  return compare("partitions in each of `pipeline`'s tables, for one window", [10, 10_000], 1.2, contenderOf, 7);
}

export async function spill() {
  const views = 50_000_000;
  const root = await pipelineInputs('spill-inputs', views, 20_000_000);
  const gigabytes = (statSync(join(viewsFolder(root), 'data.csv')).size / 1e9).toFixed(1);
  const contenders = [
    { name: 'no limit', cold: true, ...adding(views, root) },
    {
      name: '`engine.memory_limit=512MB`',
      cold: true,
      ...adding(views, root, [...PIPELINE, 'engine.memory_limit=512MB']),
    },
  ];
  const title = `\`pipeline\`, ${gigabytes} GB of CSV, 20 million emails`;
  return { title, rounds: 1, contenders, after: () => emptyFolder(root) };
}
