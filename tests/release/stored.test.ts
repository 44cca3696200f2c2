import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { submit } from '../../dependencies/index.ts';
import { parseManifest } from '../../dependencies/project/bundle_manifest.ts';
import { runSubmit } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';
import { testSession } from '../support/session.ts';

const fixtures = join(import.meta.dirname, 'fixtures');

// Each folder is a project with what that release stored when it ran `store` for 2024-03-10. None may change.
describe.each(readdirSync(fixtures).filter((name) => /^\d/.test(name)))('what release %s stored', (release) => {
  function copy() {
    const project = tempFolder();
    cpSync(join(fixtures, release), project, { recursive: true });
    return project;
  }

  it('reads whole in each format, and its appends are not made again', async () => {
    const project = copy();
    const logs = { write: () => {} };
    const record = await submit({ project, job: 'store', windowStart: '2024-03-10', logs });
    expect(record.status, record.error?.message).toBe('succeeded');

    const { datasets, rows } = await import(join(fixtures, release, 'ddl/stored.ts'));
    const { session } = await testSession({ root: join(project, 'stored') });
    for (const dataset of datasets) {
      const found = session.read(dataset).orderBy((c) => c.id.desc());
      expect(await found.collect(), dataset.name).toEqual(rows);
      expect(readdirSync(join(project, 'stored', dataset.name), { recursive: true }).sort()).toEqual(
        readdirSync(join(fixtures, release, 'stored', dataset.name), { recursive: true }).sort(),
      );
    }
  });

  it('lists its run records whole', async () => {
    const folder = join(fixtures, release, 'stored/_runs/local/store');
    const records = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
    const { stdout } = await runSubmit(['runs', '--json', '--project', copy()]);
    expect(records).not.toEqual([]);
    expect(JSON.parse(stdout).runs).toMatchObject(records);
  });

  it('opens its manifest, and hands over to the submitter in its zip', async () => {
    const manifest = readFileSync(join(fixtures, release, 'manifest.json'), 'utf8');
    expect(parseManifest(manifest)).toMatchObject(JSON.parse(manifest));
    // To keep it small, this zip's submitter only prints its arguments.
    const zip = join(fixtures, release, 'bundle.zip');
    const { stdout } = await runSubmit(['--job', 'store', '--bundle', zip], { env: { XDG_CACHE_HOME: tempFolder() } });
    expect(stdout).toBe('--job store\n');
  });
});
