import { cases, columns, t } from '../suite.ts';

export const json = {
  table: columns({
    j: [
      t.string,
      '{"a": 1, "b": "x"}',
      '{"a": {"b": [1, 2.50], "c": null}}',
      '{"a": "é\\u00e9\\n\\"", "a b": true}',
      '{"a": null}',
      '{"a": 1.0}',
      '{"a": 1e7}',
      '{"a": "1"}',
      '{"a": "1,234.565"}',
      '{"a": "NaN"}',
      '{"a": 3000000000}',
      '{"a": 12345678901234567890}',
      '{"a": true}',
      '{"a": [1, null]}',
      '{"a": [1, "x"]}',
      '{"a": [{"b": 1}, {"b": "x"}, {"c": 2}]}',
      '{"a": [{"b": "x"}]}',
      '{"a": []}',
      '{"a": "2024-03-10T01:02:03+02:00"}',
      '{"a": "YQ=="}',
      '{"A": 1}',
      '{}',
      '[{"a": 1}, null]',
      '[1, null]',
      '"text"',
      'null',
      '{"a": ',
      'junk',
      '',
      ' ',
      null,
    ],
  }),
  cases: cases`
    get_json_object(nullif(j, '{"a": 1e7}'), '$')
    get_json_object(j, '$.a')
    get_json_object(j, '$.a.b[1]')
    get_json_object(j, "$['a b']")
    get_json_object(j, '$[1]')
    get_json_object(j, '$.a[*].b')
    from_json(j, { a: t.int, b: t.string })
    from_json(j, 'a bigint').getField('a')
    from_json(j, { a: t.double }).getField('a')
    from_json(j, { a: t.decimal(10, 2) }).getField('a')
    from_json(j, { a: t.string }).getField('a')
    from_json(j, { a: t.boolean, 'a b': t.boolean })
    from_json(when(id.between(11, 20), j), { a: t.timestamp }).getField('a')
    from_json(when(id.between(11, 20), j), { a: t.date }).getField('a')
    from_json(when(id.between(11, 20), j), { a: t.binary }).getField('a')
    from_json(j, { a: t.array(t.int) }).getField('a')
    from_json(j, { a: t.array(t.struct({ b: t.int })) }).getField('a')
    from_json(j, { a: t.struct({ b: t.array(t.double), c: t.int }) }).getField('a')
    from_json(j, t.array(t.int))
    from_json(j, 'array<struct<a: int>>')
    from_json(j, t.map(t.string, t.string))
    from_json(j, t.map(t.string, t.int))
    to_json(struct({ j, 'é"': id }))
    to_json(array(j, null))
    to_json(create_map(id, array(1e7, NaN, 0.5)))
    to_json(struct({ bytes: j.cast(t.binary), yes: id.gt(1), none: array().cast('array<int>') }))
  `,
};
