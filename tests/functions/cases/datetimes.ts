import { cases, columns, t } from '../suite.ts';

export const datetimes = {
  table: columns({
    ts: [
      t.timestamp,
      '2024-03-10T00:02:03.123456Z',
      '2024-02-29T12:00:00Z',
      '2024-01-31T23:59:59.999Z',
      '1969-12-31T23:59:59.5Z',
      '2024-12-30T13:00:00Z',
      '2021-01-03T00:00:00Z',
      '2024-10-27T02:30:00Z',
      '2024-03-31T02:30:00Z',
      '0987-06-05T04:03:02Z',
      null,
      '2024-01-31T00:00:00Z',
    ],
    d: [t.date, '2024-01-31', '2023-02-28', '2024-02-29', null, '1900-03-01'],
    ntz: [t.timestamp_ntz, '2024-03-10T08:30:00.25', '1960-01-01T00:00:00', null],
    n: [t.int, 1, -13, 0, 400, null, 12],
    zone: [t.string, 'Europe/Oslo', '+05:30', 'UTC', null, 'GMT-8', 'America/New_York'],
  }),
  cases: cases`
    array(year(ts), quarter(ts), month(ts), dayofmonth(ts), day(d))
    array(dayofweek(ts), weekday(ts), dayofyear(ts), weekofyear(ts))
    array(hour(ts), minute(ts), second(ts), hour(ntz), hour(d))
    year('2024-03-10')
    date_add(d, n)
    date_sub(ts, n)
    add_months(d, n)
    datediff(ts, d)
    months_between(ts, d)
    last_day(ts)
    next_day(ts, 'Sun')
    next_day(d, 'WEDNESDAY')
    array(trunc(ts, 'year'), trunc(ts, 'quarter'), trunc(ts, 'MM'), trunc(ts, 'week'))
    array(date_trunc('month', ts), date_trunc('week', ts), date_trunc('day', ntz), date_trunc('hour', ts))
    array(date_trunc('minute', ts), date_trunc('second', ts), date_trunc('millisecond', ts))
    timestamp_add('month', n, ts)
    timestamp_add('HOUR', n, ntz)
    timestamp_add('week', n, d)
    array(timestamp_diff('month', ts, d), timestamp_diff('year', d, ts), timestamp_diff('quarter', d, ts))
    array(timestamp_diff('day', ts, d), timestamp_diff('second', ntz, ts))
    make_date(2024, 2, when(n.between(1, 29), n))
    date_format(ts, "yyyy-MM-dd'T'HH:mm:ss.SSSXXX")
    date_format(ts, 'y yy yyy M MMM MMMM L d D DD DDD E EEEE Q QQ QQQ QQQQ F')
    date_format(ts, "h hh K k H a m s S SSSSSS SSSSSSSSS 'o''clock' % é [MM]")
    date_format(d, 'X x xx xxx Z ZZZZ ZZZZZ z zzzz VV O')
    date_format(ntz, '')
    array(unix_timestamp(ts), unix_timestamp(d), unix_millis(ts), unix_micros(ts))
    unix_timestamp('2024-03-10 01:02:03')
    from_unixtime(n)
    from_unixtime(1e9, 'dd.MM.yy')
    array(timestamp_seconds(n), timestamp_seconds(n.div(4)), timestamp_millis(n), timestamp_micros(n))
    from_utc_timestamp(when(year(ts).gt(1970), ts), zone)
    to_utc_timestamp(when(year(ts).gt(1970), ts), 'Europe/Oslo')
    to_utc_timestamp(when(year(ts).gt(1970), ts), zone)
    struct({ a: ts.cast(t.date), b: ts.cast(t.timestamp_ntz), c: d.cast(t.timestamp), d: ntz.cast(t.timestamp) })
    struct({ a: ts.cast(t.bigint), b: ts.cast(t.double), c: ts.cast(t.decimal(20, 3)), d: ts.try_cast(t.int) })
    coalesce(d, ntz, ts)
    ts.gt(d)
    current_date().eq(to_date(current_timestamp())).and(year(current_date()).gt(2023))
    hash(ts, d, ntz)
    xxhash64(ts, d, ntz)
    to_json(struct({ ts, d, ntz }))
    make_date(2023, 2, 29) !! DATETIME_FIELD_OUT_OF_BOUNDS
    from_utc_timestamp(ts, 'Mars/Base') !! INVALID_TIMEZONE
  `,
};

export const time_patterns = {
  table: columns({
    s: [
      t.string,
      '2024-03-10',
      '2024-3-1',
      '2024-02-30',
      '2024-00-10',
      ' 2024-03-10',
      '2024-03-10 x',
      '20240310',
      '01/02/70',
      '1/2/2024',
      '10 MAR 2024',
      '10 march 2024',
      '2024-060',
      '2023-366',
      '2024-03-10 23:59:59',
      '2024-03-10 24:00:00',
      '2024-03-10 01:02:60',
      '2024-03-10 01:02:03.5',
      '2024-03-10T01:02:03.123+02:00',
      '2024-03-10t01:02:03.123Z',
      '10/Mar/2024:01:02:03 -0800',
      '12:30 am',
      '01:30 PM',
      '13:30 PM',
      '2024-10-27 02:30 Europe/Oslo',
      '',
      null,
    ],
  }),
  cases: cases`
    try_to_date(s, 'yyyy-MM-dd')
    try_to_date(s, 'yyyy-M-d')
    try_to_date(s, 'yyyyMMdd')
    try_to_date(s, 'dd/MM/yy')
    try_to_date(s, 'M/d/y')
    try_to_date(s, 'd MMM yyyy')
    try_to_date(s, 'dd MMMM yyyy')
    try_to_date(s, 'yyyy-DDD')
    try_to_timestamp(s, 'yyyy-MM-dd HH:mm:ss')
    try_to_timestamp(s, 'yyyy-MM-dd kk:mm:ss')
    try_to_timestamp(s, 'yyyy-MM-dd HH:mm:ss.SSS')
    try_to_timestamp(s, 'yyyy-MM-dd[ HH:mm:ss[.SSSSSS]]')
    try_to_timestamp(s, "yyyy-MM-dd'T'HH:mm:ss.SSSXXX")
    try_to_timestamp(s, 'dd/MMM/yyyy:HH:mm:ss Z')
    try_to_timestamp(s, 'hh:mm a')
    try_to_timestamp(s, 'HH:mm a')
    try_to_timestamp(s, 'yyyy-MM-dd HH:mm VV')
    to_date(when(id.eq(7), s), 'dd/MM/yy')
    to_timestamp(when(id.eq(13), s), 'yyyy-MM-dd HH:mm:ss')
    unix_timestamp(when(id.eq(0), s), 'yyyy-MM-dd')
    to_date(s, 'yyyy-MM-dd') !! CANNOT_PARSE_TIMESTAMP
  `,
};
