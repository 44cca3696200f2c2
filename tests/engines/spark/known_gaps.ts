// Where Spark's result comes from a quirk of Java, which the embedded engine does not copy. Each is tested on both
// engines, and listed in docs/functions.md. A list of outcomes holds one for each version of Java.

export const GAPS = [
  {
    functions: ['cast', 'to_json'],
    note: 'Before Java 19, writes a few large floats with more digits than they need.',
    source: 'lit(2e23).cast(t.string)',
    spark: ['"1.9999999999999998E23"', '"2.0E23"'],
    duckdb: '"2.0E23"',
  },
  {
    functions: ['rlike', 'regexp_extract', 'regexp_extract_all', 'regexp_replace', 'regexp_count', 'split'],
    note: 'Before Java 19, `\\b` counts letters outside ASCII as part of a word.',
    source: "rlike('éa', '\\\\ba')",
    spark: ['false', 'true'],
    duckdb: 'true',
  },
  {
    functions: ['regexp_extract_all', 'regexp_replace', 'regexp_count'],
    note: 'Finds an empty match in the middle of a character beyond U+FFFF.',
    source: "regexp_count('👍', 'x*')",
    spark: '3',
    duckdb: '2',
  },
];
