import { expect, test } from 'vitest';
import { previewText } from '../../dependencies/cli/preview_text.ts';
import { preview } from '../../dependencies/session/preview.ts';
import { runSubmit } from '../support/cli.ts';
import { checkout, tempFolder } from '../support/folders.ts';

test('a file is shown outside a project, as one JSON object', async () => {
  const cwd = tempFolder({ 'a.csv': 'id;day\n9007199254740993;01/02/2024\n2;\n' });
  const { code, stdout } = await runSubmit(
    ['show', 'a.csv', '--json', '--limit', '1', '--option', 'date_format=dd/MM/yyyy'],
    { cwd },
  );
  expect(code).toBe(0);
  expect(stdout).toContain('"rows":[{"id":9007199254740993,"day":"2024-02-01"}]');
  expect(JSON.parse(stdout)).toMatchObject({
    schema: [
      { name: 'id', type: 'bigint' },
      { name: 'day', type: 'date' },
    ],
    row_count: 2,
  });
});

test('a dataset is shown whole, for a window, or as a namespace has it', async () => {
  const root = tempFolder({
    'page_views/dt=2024-03-09/a.csv': 'email,pages\na,home\n',
    'page_views/dt=2024-03-10/a.csv': 'email,pages\nb,home\nc,home\n',
    '_namespaces/v2/page_views/dt=2024-03-10/a.csv': 'email,pages\nd,home\n',
  });
  const { signal } = new AbortController();
  const show = (options) =>
    preview({
      target: 'page_views',
      project: checkout,
      overrides: [`storage.root=${root}`],
      limit: 2,
      signal,
      ...options,
    });
  const text = previewText(await show({}));
  expect(text).toContain(`page_views: ${root}/page_views (csv, 3 rows)`);
  expect(text).toContain('2 partitions:\n  dt=2024-03-09\n  dt=2024-03-10');
  expect(text).toContain('only showing top 2 rows');
  expect((await show({ windowStart: '2024-03-10' })).rowCount).toBe(2);
  expect((await show({ windowStart: '2024-03-10', namespace: 'v2' })).rows).toEqual([['d', 'home']]);
  await expect(show({ target: 'page_veiws' })).rejects.toThrow("Did you mean 'page_views'?");
  await expect(show({ namespace: '../up' })).rejects.toThrow('A namespace is');
});
