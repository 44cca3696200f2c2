// Random expressions as source text, and random rows for them.
import fc from 'fast-check';
import { t } from '../../functions/suite.ts';

/** For each kind of value, the ways to make one. `<kind>` stands for another expression, and `<a|b>` for a choice. */
const RULES = {
  int: `
    i ; j ; lit(<0|1|2|3|-1|-2|7|100>) ; lit(null, t.int) ;;
    <int>.plus(<int>) ; <int>.minus(<int>) ; <int>.times(<int>) ; <int>.mod(nullif(<int>, 0)) ; pmod(<int>, <3|-3|16>) ;
    abs(<int>) ; negative(<int>) ; <round|bround>(<int>, <-1|-2>) ; <int>.bitwiseXOR(<int>) ; <length|ascii|octet_length>(<text>) ;
    instr(<text>, <text>) ; locate(<text>, <text>, <1|2|4>) ; levenshtein(<text>, <text>) ; regexp_count(<text>, <regex>) ;
    <year|quarter|month|dayofweek|weekday|dayofyear|weekofyear>(<date>) ; <hour|minute|second>(<time>) ; datediff(<date>, <date>) ;
    size(<list>) ; get(<list>, <int>) ; <array_min|array_max>(<list>) ; aggregate(<list>, <int>, (a, b) => greatest(a, b)) ;
    <any>.try_cast(t.string).try_cast(t.int) ; <double>.try_cast(t.smallint).cast(t.int) ; <decimal>.try_cast(t.smallint).cast(t.int) ;
    pmod(<hash|xxhash64>(<text>, <double>, <time>, <list>), 1000).cast(t.int) ; create_map('a', <int>, 'b', <int>).getItem(<text>) ;
    timestamp_diff(<'year'|'month'|'week'|'day'>, <time>, <time>).cast(t.int) ; struct({ a: <int>, b: <text> }).getField('a')`,
  double: `
    x ; y ; lit(<0.5|-2.5|1e-3|1.005|NaN|Infinity|1e10>, t.double) ;;
    <double>.<plus|minus|times>(<number>) ; try_divide(<double>, <number>) ; <int>.div(nullif(<int>, 0)) ; <double>.mod(<3|0.7>) ;
    <round|bround>(<double>, <0|1|2|3|6|12|-1|-3>) ; <abs|negative|signum|sqrt>(<double>) ; <floor|ceil>(<double>).cast(t.double) ;
    nanvl(<double>, <double>) ; months_between(<time>, <time>) ; <number>.cast(t.double) ; <number>.cast(t.float).cast(t.double) ;
    <text>.try_cast(t.double) ; <time>.cast(t.double)`,
  decimal: `
    m ; w ; lit(<'1.5'|'-0.25'|'3'>, t.decimal(4, 2)) ;;
    <decimal>.<plus|minus|times>(<decimal>) ; <decimal>.<plus|times>(<int>) ; try_divide(<decimal>, <decimal>) ; try_divide(<int>, <decimal>) ;
    <decimal>.mod(nullif(<decimal>, 0)) ; pmod(<decimal>, <3|-7>) ; <round|bround>(<decimal>, <0|1|3|-1>) ; <floor|ceil|abs|negative>(<decimal>) ;
    <number>.try_cast(t.decimal(<5, 2|12, 0|18, 6|38, 18|9, 9|38, 30>)) ; <double>.cast(t.string).try_cast(t.decimal(<6, 2|30, 4>))`,
  text: `
    s ; u ; lit(<''|'a'|' '|'é'|'ab'|'12'|'.'>) ; lit(null, t.string) ;;
    concat(<text>, <text>) ; concat_ws(<text>, <text>, <list>) ; <upper|lower|initcap|trim|ltrim|rtrim|reverse|md5|hex|base64|url_encode>(<text>) ;
    substring(<text>, <int>, <int>) ; <left|right>(<text>, <int>) ; <lpad|rpad>(<text>, <int>.mod(9), <text>) ; repeat(<text>, <int>.mod(3)) ;
    substring_index(<text>, <text>, <int>) ; split_part(<text>, <text>, nullif(<int>, 0)) ; <replace|translate>(<text>, <text>, <text>) ;
    regexp_extract(<text>, <regex>, <0|1>) ; regexp_replace(<text>, <regex>, <''|'-'|'[$1]'>) ; split(<text>, <regex>, <-1|2>).cast(t.string) ;
    regexp_extract_all(<text>, <regex>).cast(t.string) ; <any>.cast(t.string) ; array_join(<list>, <text>) ; format_number(<decimal>, <0|2|5>) ;
    date_format(<time>, <'yyyy-MM-dd'|'d MMM yy, h:mm a'|'EEEE D Q'>) ; to_json(struct({ a: <any>, b: <any> })) ;
    get_json_object(to_json(struct({ a: <text>, b: <list> })), <'$.a'|'$.b'|'$.b[1]'>)`,
  boolean: `
    p ; lit(<true|false>) ;;
    <boolean>.<and|or>(<boolean>) ; not(<boolean>) ; <any>.isNull() ; isnan(<double>) ; <number>.<eq|ne|lt|gte|eqNullSafe>(<number>) ;
    <text>.<eq|lt|contains|startswith|endswith>(<text>) ; <time>.<lte|gt>(<date>) ; <list>.<eq|lt>(<list>) ; <int>.isin(<int>, <number>) ;
    <text>.<like|ilike>(<'%a%'|'_'|'É%'>) ; rlike(<text>, <regex>) ; array_contains(<list>, <int>) ; arrays_overlap(<list>, <list>) ;
    <exists|forall>(<list>, (each) => each.gt(<int>)) ; <text>.try_cast(t.boolean)`,
  date: `
    d ; to_date(<'2024-02-29'|'2023-12-31'>) ;;
    <date_add|date_sub|add_months>(<date>, <int>.mod(500)) ; last_day(<date>) ; next_day(<date>, <'mon'|'Sa'>) ;
    trunc(<date>, <'year'|'quarter'|'week'>) ; to_date(<time>) ; try_to_date(date_format(<time>, 'd/M/yyyy'), <'dd/MM/yyyy'|'M/d/yyyy'>)`,
  time: `
    ts ; lit('2024-03-31T01:30:00Z', t.timestamp) ;;
    <date>.cast(t.timestamp) ; date_trunc(<'month'|'day'|'hour'|'second'>, <time>) ; timestamp_seconds(<int>) ;
    timestamp_add(<'month'|'day'|'minute'>, <int>.mod(500), <time>) ; <time>.cast(t.string).cast(t.timestamp) ;
    <from_utc_timestamp|to_utc_timestamp>(<time>, <'Europe/Oslo'|'America/New_York'|'-03:30'>) ;
    from_json(to_json(struct({ a: <time> })), { a: t.timestamp }).getField('a')`,
  list: `
    a ; b ; array(<1|2>, <3|null>) ;;
    array(<int>, <int>) ; <concat|array_union|array_intersect|array_except>(<list>, <list>) ; array_<remove|append>(<list>, <int>) ;
    <array_distinct|array_compact|array_sort|sort_array|reverse>(<list>) ; slice(<list>, nullif(<int>, 0), <0|1|3>) ; sequence(1, <int>.mod(4)) ;
    transform(<list>, (each, at) => each.plus(at).minus(<int>)) ; filter(<list>, (each) => each.lt(<int>).or(<boolean>)) ;
    flatten(array(<list>, <list>)) ; from_json(to_json(<list>), t.array(t.int))`,
};

const REGEXES = [
  '(a)',
  '([ab]+)',
  '(\\\\d)\\\\d?',
  '(\\\\s+)',
  '([^\\\\w ])',
  '(?i)(B.)',
  '^(\\\\S+)',
  '(\\\\w+)$',
  '(é|\\\\.)',
];
const UNIONS = { number: ['int', 'double', 'decimal'], any: Object.keys(RULES) };

/** So many random expressions, the same for the same seed. */
export function expressions(seed: number, count: number): string[] {
  const [numbers] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: 1 });
  const pick = (options) => options[numbers.next().value % options.length];
  function make(kind: string, depth: number): string {
    if (kind === 'regex') return `'${pick(REGEXES)}'`;
    if (kind in UNIONS) return make(pick(UNIONS[kind]), depth);
    if (!(kind in RULES)) return pick(kind.split('|'));
    const [leaves, calls] = RULES[kind].split(';;').map((rules) => rules.split(';').map((rule) => rule.trim()));
    const shared = ['when(<boolean>, <K>).otherwise(<K>)', '<coalesce|greatest|least>(<K>, <K>)'];
    const choices = depth <= 0 ? [...leaves, ...leaves.filter((leaf) => /^\w+$/.test(leaf))] : [...calls, ...shared];
    const rule = pick(choices).replaceAll('<K>', `<${kind}>`);
    return rule.replace(/<([^<>]+)>/g, (_, inner) => make(inner, depth - pick([1, 1, 2])));
  }
  return Array.from({ length: count }, () => make('any', pick([1, 2, 3, 4])));
}

const digits = (most: number, scale: number) =>
  fc
    .tuple(fc.bigInt(-(10n ** BigInt(most)) + 1n, 10n ** BigInt(most) - 1n), fc.nat(most))
    .map(([n, cut]) => `${n / 10n ** BigInt(cut)}e-${scale}`);
const instant = fc.noBias(fc.date({ min: new Date('1960-01-01'), max: new Date('2037-01-01'), noInvalidDate: true }));
const text = fc.string({ unit: fc.constantFrom(...'aaabBB 012.-éÉßΣ👍\n"\\'), maxLength: 8 });
const small = fc.integer({ min: -6, max: 9 });
const list = fc.array(fc.option(small), { maxLength: 5 });

const COLUMNS = {
  i: [t.int, small],
  j: [t.int, fc.integer({ min: -999, max: 999 })],
  x: [t.double, fc.oneof(digits(6, 3).map(Number), digits(15, 12).map(Number), fc.constantFrom(NaN, Infinity, 0))],
  y: [t.double, fc.oneof(digits(3, 1).map(Number), digits(12, 2).map(Number))],
  m: [t.decimal(9, 2), digits(9, 2)],
  w: [t.decimal(38, 18), digits(24, 18)],
  s: [t.string, text],
  u: [t.string, fc.oneof(text, fc.constantFrom('a', '.', ' 7', '1e2', 'true', '-0.005'))],
  p: [t.boolean, fc.boolean()],
  d: [t.date, instant.map((day) => day.toISOString().slice(0, 10))],
  ts: [t.timestamp, instant],
  a: [t.array(t.int), list],
  b: [t.array(t.int), list],
};

export function table(seed: number, count: number) {
  const each = (make) => Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, make(column)]));
  const row = fc.record(each(([, values]) => fc.option(values, { freq: 8 })));
  return { shape: each(([type]) => type), rows: fc.sample(row, { seed, numRuns: count }) };
}
