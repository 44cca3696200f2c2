import { expect, test } from 'vitest';
import { defineDataset, t } from '../../dependencies/index.ts';
import { awkwardValues, day, frame, refusal, sale, sales, stored } from './writing.ts';

const [D1, D2] = ['2024-03-10', '2024-03-11'];

/**
 * What every kind of table does. `place(name)` makes an empty place for the dataset of that name, and gives a function
 * that opens a run's session on it.
 */
export function tableContract(place) {
  test('each write mode changes what it says, and a re-run changes nothing more', async () => {
    const run = await place('sales');
    const write = async (options, ...rows) => {
      const { session } = await run();
      return session.write(sales(), frame(session, sale, ...rows), options);
    };
    const { session } = await run();
    const ids = async () => (await stored(session, sales())).map(([id]) => id);
    await expect(session.read(sales()).count()).rejects.toSatisfy(refusal(75, 'sales'));

    await write({ mode: 'fail_if_present' }, [1, 10, D1], [2, 20, D1]);
    await write({ mode: 'fail_if_present', window: day(D2) }, [3, 30, D2]);
    await expect(write({ mode: 'fail_if_present' }, [9, 0, D1])).rejects.toSatisfy(refusal(2, 'already has data'));
    expect(await write({ mode: 'append' }, [4, 40, D1])).toEqual({ rows: 1, skipped: false });
    expect(await write({ mode: 'append' }, [4, 40, D1])).toEqual({ rows: 0, skipped: true });
    expect(await ids()).toEqual([1, 2, 3, 4]);
    expect(await session.partitions(sales())).toEqual([{ dt: D1 }, { dt: D2 }]);
    expect(await session.read(sales()).count()).toBe(3);

    await write({}, [5, 50, D1]);
    expect(await ids()).toEqual([3, 5]);
    await expect(write({}, [6, 60, D1], [7, 70, D2])).rejects.toSatisfy(refusal(65, D2));
    await write({});
    expect(await ids()).toEqual([3]);

    // The overwrite took the appended rows away, so the same append is due again.
    await write({ mode: 'overwrite' }, [8, 80, D1]);
    expect(await write({ mode: 'append' }, [4, 40, D1])).toEqual({ rows: 1, skipped: false });
    expect(await ids()).toEqual([4, 8]);
  });

  mergeContract(place);

  test('partition keys become columns, whatever their values, and a job may overwrite what it reads', async () => {
    const schema = { id: t.int, part: t.string };
    const partitionBy = { dt: 'date', gen: 'latest', part: 'value' };
    const items = defineDataset({ name: 'items', schema, partitionBy });
    const { session } = await (await place('items'))();
    const rows = [...awkwardValues, 'a', 'A', 'a '].map((part, id) => [id, part]);
    await session.write(items, frame(session, schema, [99, 'old']), { partition: { gen: 9 } });
    await session.write(items, frame(session, schema, ...rows), { partition: { gen: 10 } });
    const onlyA = session.read(items).filter((c) => c.part.eq('a'));
    await session.write(
      items,
      onlyA.withColumn('id', (c) => c.id.plus(100)),
      { partition: { gen: 10, part: 'a' } },
    );
    const expected = [...rows.filter(([, part]) => part !== 'a'), [rows.length + 97, 'a']];
    expect(await stored(session, items, { window: 'current' })).toEqual(expected);
  });
}

/** The part of that which is about merges. */
export function mergeContract(place) {
  test('a merge updates, moves, inserts and deletes by key, and adds a sum once', async () => {
    const run = await place('sales');
    const merge = async (options, ...rows) => {
      const { session } = await run();
      const source = frame(session, { ...sale, gone: t.boolean }, ...rows);
      return session.write(sales(), source, { mode: 'merge', keys: ['id'], deleteIf: 'gone', ...options });
    };
    await merge({}, [1, 10, D1], [2, 20, D1], [3, 30, D2]);
    const adding = () => merge({ id: 'sum', update: { amount: 'sum' } }, [1, 5, D2], [2, 0, D1, true], [4, 40, D1]);
    await adding();
    expect((await adding()).skipped).toBe(true);
    expect(await stored((await run()).session, sales())).toEqual([
      [1, 15, D2],
      [3, 30, D2],
      [4, 40, D1],
    ]);
  });
}
