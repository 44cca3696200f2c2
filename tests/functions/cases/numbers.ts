import { cases, columns, combinations, t } from '../suite.ts';

export const logic = {
  table: combinations({ p: [t.boolean, true, false, null], x: [t.double, 1, -0, NaN, null], n: [t.int, 0, 1, null] }),
  cases: cases`
    p.and(n.gt(0))
    p.or(n.gt(0)).or(x.lt(1))
    not(p)
    p.not().eqNullSafe(null)
    p.gt(false)
    x.eq(n)
    x.ne(NaN)
    x.gte(Infinity)
    x.lte(n)
    x.eqNullSafe(n)
    x.between(0, 1)
    x.isin(0, NaN)
    n.isin([1, null])
    n.isin([])
    n.eq('1')
    x.isNull().or(x.isNaN())
    isnan(x).and(isnotnull(n)).or(isnull(p))
    n.isNotNull()
    when(p, n)
    when(p, n).when(x.gt(0), x).otherwise(7n)
    when(n.ne(0), x.div(n)).otherwise(-1)
    when(id.lt(0), raise_error('never')).otherwise(id)
    coalesce(n, x, 5)
    coalesce(id, id.div(0))
    nvl(n, 3000000000)
    nullif(n, 1)
    nanvl(x, n)
    greatest(x, n)
    least(x, n, null)
    lit(-5)
    lit('1.25', t.decimal(3, 2))
    lit(new Date(0))
    lit(null, t.array(t.string))
    lit({ a: [1, null], 'b c': new Map([['k', 1.5]]) })
    lit('it\'s \\ "\n\0 $' + '{x} é👍')
    lit(new Uint8Array([0, 255]))
    rand().between(0, 1)
    when(p, raise_error(concat('row ', id))).otherwise(1) !! USER_RAISED_EXCEPTION
  `,
};

export const integers = {
  table: columns({
    a: [t.int, 7, -7, 0, null, 2147483647, -2147483648, 15, 25, -25, 149, 1, 100],
    b: [t.int, 2, 3, -1, 5, -3, -1, null],
    tiny: [t.tinyint, 100, -128, 1, null, 5],
    big: [t.bigint, 9223372036854775807n, -9223372036854775808n, 9007199254740993n, null, 0],
  }),
  cases: cases`
    a.plus(1n)
    a.cast(t.bigint).minus(b)
    b.times(tiny)
    a.div(b)
    a.mod(b)
    big.mod(b)
    big.div(2)
    pmod(a, b)
    pmod(a, 16)
    try_divide(a, a)
    lit(null, t.int).div(a)
    lit(null, t.int).mod(a)
    a.plus(0.5)
    b.plus('2')
    negative(b)
    abs(b)
    signum(a)
    a.bitwiseAND(b)
    big.bitwiseOR(a)
    tiny.bitwiseXOR(b)
    round(a.cast(t.bigint), -1)
    bround(a.cast(t.bigint), -1)
    round(a, 2)
    floor(big)
    ceil(a)
    hex(a)
    hex(big)
    chr(a)
    format_number(big, 2)
    format_number(a, 0)
    a.plus(1) !! ARITHMETIC_OVERFLOW
    big.minus(1) !! ARITHMETIC_OVERFLOW
    a.times(a) !! ARITHMETIC_OVERFLOW
    tiny.plus(tiny) !! (BINARY_)?ARITHMETIC_OVERFLOW
    abs(a) !! ARITHMETIC_OVERFLOW
    negative(big) !! ARITHMETIC_OVERFLOW
    round(a, -1) !! ARITHMETIC_OVERFLOW
    b.div(a) !! DIVIDE_BY_ZERO
    b.mod(a) !! REMAINDER_BY_ZERO
    pmod(b, 0) !! REMAINDER_BY_ZERO
  `,
};

export const floats = {
  table: columns({
    x: [
      t.double,
      0,
      -0,
      1,
      -1,
      0.5,
      2.5,
      -2.5,
      3.5,
      1.005,
      0.285,
      -0.2,
      1234.565,
      0.125,
      1e-4,
      1.5e-7,
      1e7,
      12345678.9,
      1e15 + 0.5,
      123456789012.345,
      1e21,
      1e300,
      -1e300,
      5e-300,
      NaN,
      Infinity,
      -Infinity,
      null,
    ],
    y: [t.double, 2, -3, 0.5, NaN, null, Infinity, 10],
    f: [t.float, 1.25, 0.1, -3.5, 1e10, 1e-5, NaN, null, 16777216],
  }),
  cases: cases`
    x.plus(y)
    x.times(y)
    x.div(y)
    x.mod(y)
    pmod(x, y)
    try_divide(y, x)
    f.plus(f)
    f.times(2)
    f.div(f)
    negative(x)
    abs(x)
    signum(x)
    round(x)
    round(x, 2)
    round(x, 10)
    round(x, -2)
    round(f, 1)
    bround(x)
    bround(x, 2)
    floor(x)
    ceil(x)
    floor(f)
    sqrt(x)
    ~ cbrt(x)
    ~ exp(x)
    ~ pow(x, y)
    ~ pow(y, x)
    ~ pow(x, 2)
    ~ ln(x)
    ~ log(x)
    ~ log(y, x)
    ~ log10(x)
    ~ log2(x)
    ~ sin(x)
    ~ cos(x)
    ~ tan(x)
    ~ asin(x)
    ~ acos(x)
    ~ atan(x)
    ~ atan2(x, y)
    ~ degrees(x)
    ~ radians(x)
    x.cast(t.string)
    f.cast(t.string)
    x.cast(t.float)
    f.cast(t.double)
    x.cast(t.boolean)
    x.try_cast(t.int)
    x.try_cast(t.bigint)
    x.try_cast(t.decimal(12, 2))
    f.try_cast(t.decimal(20, 10))
    when(abs(x).lt(1e10), x).cast(t.timestamp)
    format_number(when(abs(x).lt(1e18).or(abs(x).gte(Infinity)), x), 2)
    hash(x, f)
    xxhash64(x, f)
    y.div(x) !! DIVIDE_BY_ZERO
    x.cast(t.int) !! CAST_OVERFLOW
    x.cast(t.decimal(5, 2)) !! NUMERIC_VALUE_OUT_OF_RANGE
  `,
};

export const decimals = {
  table: columns({
    a: [
      t.decimal(12, 2),
      '1.10',
      '-2.50',
      '0',
      '9999999999.99',
      '0.05',
      '-0.15',
      null,
      '125.25',
      '3.50',
      '-9999999999.99',
      '1',
    ],
    b: [t.decimal(5, 3), '3', '-0.007', '99.999', null],
    wide: [t.decimal(38, 18), '1', '123456789012.123456789012345678', '-0.000000000000000001', '7.5', null],
    part: [t.decimal(3, 3), '0.5', '-0.001', '0'],
    n: [t.int, 3, -2147483648, 7],
  }),
  cases: cases`
    a.plus(b)
    a.minus(n)
    a.plus(1)
    a.times(a)
    a.times(b)
    a.times(100)
    a.times(0.5)
    a.times(lit(2).plus(1))
    a.div(b)
    a.div(3)
    n.div(b)
    a.mod(b)
    pmod(a, b)
    try_divide(b, a)
    wide.plus(wide)
    wide.minus(a)
    wide.times(wide)
    wide.times(a)
    wide.div(wide)
    wide.div(b)
    a.div(wide.plus(1))
    try_divide(a.times(a).times(a), wide)
    a.eq('1.10')
    a.gt(b)
    wide.lt(n)
    coalesce(a, b, n)
    greatest(wide, a)
    negative(a)
    abs(a)
    round(a)
    round(a, 1)
    round(a, 5)
    round(a, -1)
    round(part, 0)
    bround(a)
    bround(a, 1)
    floor(a)
    ceil(a)
    ceil(part)
    a.cast(t.bigint)
    a.try_cast(t.int)
    a.try_cast(t.decimal(4, 1))
    a.cast(t.double)
    a.cast(t.float)
    wide.cast(t.double)
    a.cast(t.string)
    part.cast(t.string)
    wide.cast(t.string)
    a.cast(t.timestamp)
    format_number(a, 1)
    format_number(part, 4)
    hash(a, part)
    xxhash64(a)
    to_json(struct({ a, wide, part }))
    b.div(a) !! DIVIDE_BY_ZERO
    a.cast(t.int) !! CAST_OVERFLOW
    a.cast(t.decimal(4, 1)) !! NUMERIC_VALUE_OUT_OF_RANGE
    wide.times(wide).times(wide) !! NUMERIC_VALUE_OUT_OF_RANGE
  `,
};
