import { cases, columns, combinations, t } from '../suite.ts';

export const texts = {
  table: columns({
    s: [
      t.string,
      'hello world',
      '',
      null,
      '  padded\t ',
      '\u00a0a\u00a0',
      "o'neil mc-donald  JR",
      'Straße ﬁn ǆa ßa',
      'İSTANBUL ΟΔΟΣ ΣΑΣ.',
      'é👍🏽e\u0301',
      'a.b.c',
      'aaa',
      '100%_\\',
      'a b+c/d*~?',
      'x'.repeat(57),
      'The quick brown fox jumps over the lazy dog, and then over the lazy cat too!',
      'a\0b',
    ],
    part: [t.string, 'a', '', 'aa', '.', null, 'l', '👍'],
  }),
  cases: cases`
    concat(s, '-', part, id)
    concat(s.cast(t.binary), new Uint8Array([255]))
    concat_ws('-', s, null, part)
    concat_ws(part, s, 'z')
    concat_ws(part, array(s, null), id, split(s, ' '))
    concat_ws('-', array(part))
    length(s)
    length(s.cast(t.binary))
    octet_length(s)
    upper(s)
    lower(s)
    initcap(s)
    trim(s)
    ltrim(s)
    rtrim(s)
    trim(s, 'ah!é')
    rtrim(s, '')
    instr(s, part)
    locate(part, s)
    locate(part, s, 3)
    locate(part, s, 0)
    replace(s, part, '_')
    translate(s, 'aal👍', '12')
    reverse(s)
    contains(s, part)
    startswith(s, part)
    endswith(s, part)
    s.contains('b').or(s.startswith('h')).or(s.endswith('!'))
    like(s, '_____')
    s.like('%\\%\\_\\\\')
    s.like('a%')
    ilike(s, '%οδος%')
    s.ilike('HELLO%')
    s.lt(part)
    greatest(s, part)
    ascii(s)
    levenshtein(s, part)
    base64(s)
    unbase64(base64(s))
    unbase64('YQ')
    hex(s)
    array(unhex(s), unhex(hex(s)))
    url_encode(s)
    url_decode(url_encode(s))
    length(uuid())
    md5(s)
    sha1(s)
    sha2(s, 256)
    crc32(s)
    hash(s)
    xxhash64(s)
    hash(s, id, part, id.gt(3), 5n)
    xxhash64(split(s, ' '), struct({ id, part }))
    url_decode(s) !! CANNOT_DECODE_URL
  `,
};

export const positions = {
  table: combinations({ s: [t.string, 'a.é..👍', '', null], n: [t.int, -9, -2, -1, 0, 1, 2, 9, null] }),
  cases: cases`
    substring(s, n)
    substring(s, n, 4)
    substring(s, 2, n)
    s.substr(2, 3)
    left(s, n)
    right(s, n)
    lpad(s, n, 'xé')
    rpad(s, n)
    lpad(s, n, '')
    rpad('ab', n, s)
    repeat(s, n)
    substring_index(s, '.', n)
    substring_index(concat(s, '...'), '..', n)
    substring_index(s, '', n)
    substring_index(s, '.', -1)
    substring_index(s, '.', 2)
    substring_index(s, '.', -2)
    split_part(s, '.', nullif(n, 0))
    split_part(s, '', 1)
    split_part(s, '.', n) !! INVALID_INDEX_OF_ZERO
  `,
};

export const regexes = {
  table: columns({
    s: [
      t.string,
      'a-1 b-22',
      '',
      null,
      'ab\n',
      'ab \r\n',
      'a\rb',
      'ÉCOLE école',
      'a,,b,',
      '1.5$',
      'a\vb\u00a0c',
      'baac',
      '👍🏽 x',
      '[a]\\',
    ],
  }),
  cases: cases`
    rlike(s, '\\d+')
    s.rlike('^ab$')
    rlike(s, 'a.b')
    rlike(s, '(?s)a.b')
    rlike(s, '(?i)^[a-c]A|Ole éCOLE')
    rlike(s, '(?i)^école')
    rlike(s, '(?iu)^école')
    rlike(s, '\\Q.5$\\E')
    rlike(s, 'a\\sb\\hc')
    rlike(s, '[\\[\\]]\\\\')
    rlike(s, '\\p{Lu}\\p{Upper}|\\x{1F44D}\\P{L}')
    rlike(s, '\\u00e9|\\bb\\b')
    rlike(s, '')
    regexp_extract(s, '(\\w)-(\\d+)')
    regexp_extract(s, '(\\w)-(\\d+)', 0)
    regexp_extract(s, '(x)?(?<letter>b)', 1)
    regexp_extract(s, '(\\S+)$')
    regexp_extract(s, 'b$', 0)
    regexp_extract(s, '(b(?:,|$))|(c)', 2)
    regexp_extract_all(s, '(\\w)-(\\d+)', 2)
    regexp_extract_all(s, '(x)?b')
    regexp_extract_all(replace(s, '👍🏽', ''), 'a*', 0)
    regexp_count(s, '[^a-z]')
    regexp_replace(s, '(\\w)-', '$1_')
    regexp_replace(s, '(?<n>\\d)', '<$' + '{n}$10\\$\\\\>')
    regexp_replace(s, '\\s+$', '')
    regexp_replace(s, 'b$', 'B')
    regexp_replace(s, '^\\s*|\\s*$', '')
    regexp_replace(s, '^.*', 'x')
    regexp_replace(s, 'a+?', 'é')
    regexp_replace(s, '[^\\p{L}\\d]{1,2}', '')
    split(s, ',')
    split(s, '')
    split(s, '\\.')
    split(s, '[\\s,-]+')
    split(s, ',', 2)
    split(s, '[ -]', 3)
    split(s, ',', 1)
    regexp_extract(s, 'a', 1) !! INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX
    rlike(s, '(a') !! INVALID_PARAMETER_VALUE.PATTERN
    regexp_replace(s, 'a', '$') !! INVALID_REGEXP_REPLACE
  `,
};
