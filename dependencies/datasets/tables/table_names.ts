import { UsageError } from '../../errors/errors.ts';
import type { BoundDataset } from '../storage.ts';

const PART = /"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|([\p{L}\p{N}_$-]+)/gu;

/** The parts of a name such as `sales."Order Lines"`. `fold` is what the database does to a part without quotes. */
export function tableParts({ name, location }: BoundDataset, most: number, fold = (part: string) => part): string[] {
  const found = [...location.matchAll(PART)];
  if (found.length === 0 || found.length > most || found.map(([whole]) => whole).join('.') !== location) {
    throw new UsageError(
      `datasets.${name}.table is '${location}', which is no table's name. Write ${most > 1 ? 'TABLE or SCHEMA.TABLE' : 'TABLE'}, ` +
        'with "quotes" around a part that has other characters. For SQL, set query.',
    );
  }
  return found.map(
    ([, quoted, ticked, bare = '']) => quoted?.replaceAll('""', '"') ?? ticked?.replaceAll('``', '`') ?? fold(bare),
  );
}
