import { cases, columns, t } from '../suite.ts';

export const text_to_numbers = {
  table: columns({
    s: [
      t.string,
      '1',
      ' 2 ',
      '\t-3\n',
      '+4',
      '007',
      '2.7',
      '2.',
      '.5',
      '1e2',
      '1E-2',
      '0x10',
      '1_0',
      '1,000',
      '',
      ' ',
      '-',
      'abc',
      '128',
      '2147483648',
      '9223372036854775808',
      '1e999',
      '1.005',
      '1d',
      '2F',
      'NaN',
      'nan',
      '-nan',
      'Infinity',
      '-inf',
      'INF',
      'true',
      ' YES ',
      'f',
      'No',
      '0',
      'on',
      '\u00a01',
      null,
    ],
  }),
  cases: cases`
    s.try_cast(t.tinyint)
    s.try_cast(t.int)
    s.try_cast('bigint')
    s.try_cast(t.float)
    s.try_cast(t.double)
    s.try_cast(t.decimal(6, 2))
    s.try_cast(t.boolean)
    s.cast(t.binary).cast(t.string)
    when(id.lt(5), s).cast(t.int)
    when(id.lt(10), s).cast(t.double)
    when(id.lt(10), s).cast(t.decimal(6, 2))
    s.try_cast(t.boolean).cast(t.int)
    s.try_cast(t.boolean).cast(t.decimal(2, 1))
    s.try_cast(t.boolean).cast(t.string)
    when(s.eq('2.7'), s).cast(t.int) !! CAST_INVALID_INPUT
    when(s.eq('2147483648'), s).cast(t.int) !! CAST_INVALID_INPUT
    when(s.eq('2147483648'), s).cast(t.decimal(6, 2)) !! NUMERIC_VALUE_OUT_OF_RANGE
    s.cast(t.boolean) !! CAST_INVALID_INPUT
  `,
};

export const text_to_times = {
  table: columns({
    s: [
      t.string,
      '2024-03-10',
      '2024-3-1',
      ' 2024-03 ',
      '2024',
      '2024-03-10T10:00',
      '2024-03-10 1',
      '2024-03-10 01:02:03',
      '2024-03-10T01:02:03.5Z',
      '2024-03-10 01:02:03.123456789',
      '2024-03-10 00:00:00+02:00',
      '2024-03-10 00:00:00 -0830',
      '2024-03-10 00:00:00+2',
      '2024-03-10 00:00:00 UTC',
      '2024-03-10 00:00:00 GMT+1',
      '2024-10-27 02:30:00 Europe/Oslo',
      '2024-03-31 02:30:00 Europe/Oslo',
      '0001-01-01',
      '9999-12-31 23:59:59.999999',
      '1582-10-10',
      '2024-02-30',
      '2024-13-01',
      '2024-03-10 24:00:00',
      '2024-03-10 23:59:60',
      '2024-03-10 junk',
      '2024-03-10x',
      '2024-03-10T',
      '2024-03-10 00:00:00 Mars/Base',
      '2024-03-10 00:00:00+19:00',
      '2024-03-10T10:00Z',
      '24-03-10',
      '20240310',
      '2024/03/10',
      'infinity',
      '',
      null,
    ],
  }),
  cases: cases`
    s.try_cast(t.date)
    s.try_cast(t.timestamp)
    s.try_cast(t.timestamp_ntz)
    try_to_date(s)
    try_to_timestamp(s)
    to_date(when(id.lt(19), s))
    to_timestamp(when(id.lt(19), s))
    s.try_cast(t.date).cast(t.string)
    s.try_cast(t.timestamp).cast(t.string)
    s.try_cast(t.timestamp_ntz).cast(t.string)
    s.try_cast(t.date).gte('2024-03-10')
    s.try_cast(t.timestamp).lt('2024-03-10 01:02:03')
    s.try_cast(t.date).eq(new Date('2024-03-10'))
    s.cast(t.date) !! CAST_INVALID_INPUT
    to_timestamp(s) !! CAST_INVALID_INPUT
  `,
};

export const nested_casts = {
  table: columns({
    list: [t.array(t.double), [1.5, null, 1e7], [], null],
    labels: [t.map(t.string, t.array(t.int)), { 1: [1, null], 2: null }, null, {}, { 3: [] }],
    record: [t.struct({ a: t.string, b: t.int }), { a: '1', b: 2 }, { a: null, b: null }, null, { a: 'x', b: 1 }],
  }),
  cases: cases`
    list.cast(t.string)
    labels.cast(t.string)
    record.cast(t.string)
    list.cast(t.array(t.int))
    list.cast('array<string>')
    labels.cast(t.map(t.int, t.array(t.string)))
    record.try_cast(t.struct({ b: t.int, a: t.string }))
    coalesce(list, array(id))
    record.cast(t.struct({ a: t.int, b: t.int })) !! CAST_INVALID_INPUT
  `,
};
