import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { pack, unpack } from '../../dependencies/bundle/archive.ts';
import { unpackToCache } from '../../dependencies/bundle/open_bundle.ts';
import { tempFolder } from '../support/folders.ts';

const entries = () =>
  new Map([
    ['submit.mjs', Buffer.from('launcher')],
    ['jobs/é.mjs', Buffer.from('export const run = () => {};'.repeat(9))],
  ]);
const about = { submitter_version: '1.0.0', jobs: ['é'], platform: null };
const { bytes, manifest } = pack(entries(), about);

function changed(change) {
  const files = unzipSync(bytes);
  change(files);
  return zipSync(files);
}

const withManifest = (fields) => (files) => {
  files['manifest.json'] = Buffer.from(JSON.stringify({ ...manifest, ...fields }));
};

describe('a bundle archive', () => {
  it('has the same bytes whatever the order of its entries', () => {
    expect(pack(new Map([...entries()].reverse()), about).bytes).toEqual(bytes);
  });

  it.each(['../up', 'a/../../up', '/etc/x', 'C:/x', 'a\\..\\..\\up'])('is refused for the entry %s', (path) => {
    const zip = changed((files) => Object.assign(files, { [path]: Buffer.from('x') }));
    expect(() => unpack(zip, 'p.zip')).toThrow('would leave its folder');
  });

  it.each([
    ['a changed file', (files) => files['submit.mjs'].fill(0), 'submit.mjs has changed'],
    ['a missing file', (files) => delete files['submit.mjs'], 'submit.mjs is missing'],
    ['an added file', (files) => Object.assign(files, { extra: Buffer.from('x') }), 'does not list extra'],
    ['no manifest', (files) => delete files['manifest.json'], 'no valid manifest.json'],
    ['a changed manifest', withManifest({ files: {} }), 'its manifest is damaged'],
    ['a later format', withManifest({ version: 2 }), 'format version 2'],
  ])('is refused for %s', (_, change, message) => {
    expect(() => unpack(changed(change), 'p.zip')).toThrow(message);
  });

  it('gives its own files or is refused, wherever it is cut or a bit flips', () => {
    const flipped = fc
      .tuple(fc.nat(bytes.length - 1), fc.nat(7))
      .map(([at, bit]) => bytes.map((byte, index) => (index === at ? byte ^ (1 << bit) : byte)));
    const cut = fc.nat(bytes.length - 1).map((length) => bytes.slice(0, length));
    fc.assert(
      fc.property(fc.oneof(flipped, cut), (damaged) => {
        let found;
        try {
          found = unpack(damaged, 'p.zip').entries;
        } catch (error) {
          expect(error.exitCode).toBe(2);
          return;
        }
        for (const [path, content] of entries()) expect(Buffer.from(found.get(path))).toEqual(content);
      }),
      { seed: 1, numRuns: 400 },
    );
  });
});

describe('a zip that was unpacked before', () => {
  afterEach(() => vi.useRealTimers().unstubAllEnvs());

  it('is read again once it changes, or its unpacked files are gone', () => {
    vi.stubEnv('XDG_CACHE_HOME', tempFolder());
    const zip = join(tempFolder(), 'p.zip');
    writeFileSync(zip, bytes);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
    const folder = unpackToCache(zip);

    rmSync(join(folder, 'submit.mjs'));
    expect(readFileSync(join(unpackToCache(zip), 'submit.mjs'), 'utf8')).toBe('launcher');
    expect(unpackToCache(zip)).toBe(folder);

    writeFileSync(zip, pack(entries().set('submit.mjs', Buffer.from('a newer launcher')), about).bytes);
    expect(readFileSync(join(unpackToCache(zip), 'submit.mjs'), 'utf8')).toBe('a newer launcher');
  });
});
