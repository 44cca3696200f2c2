import type { JSON_FUNCTIONS } from '../../../plan/functions/json.ts';
import { parseJsonPath } from '../../../plan/json_path.ts';
import { BIGINT, type DataType, DOUBLE, isFloating, isIntegral } from '../../../plan/types.ts';
import type { FunctionTable, Template } from '../../sql/function_table.ts';
import { as, stringSql, structSql, typeSql } from '../syntax.ts';
import { decimalOfDigits, fromText } from './from_text.ts';
import { bind, lambda2, mapList, refusal, refusalOfValue, type Sql, unlessNull, varchar, wallClock } from './idioms.ts';
import { fieldOf, joinTexts, toText } from './to_text.ts';

// Below, `json` is the compact text of one JSON value, so its first character tells its kind.
const starts = (json: Sql, character: string): string => `starts_with(${json}, '${character}')`;
const unquoted = (json: Sql): string =>
  `CASE WHEN contains(${json}, '\\') THEN json_extract_string(${json}, '$') ELSE substring(${json}, 2, length(${json}) - 2) END`;
const isNumber = (json: Sql): string => `(${json} >= '-' AND ${json} < ':')`;
const isWhole = (json: Sql): string => `regexp_full_match(${json}, '-?\\d+')`;
const keyStep = (key: string): string => `."${key.replace(/["\\]/g, '\\$&')}"`;
const texts = (list: string): string => `CAST(${list} AS VARCHAR[])`;

/** A string without its quotes, a fraction as Java prints it, and anything else as it stands. */
function asText(json: Sql): string {
  const fraction = `${isNumber(json)} AND NOT ${isWhole(json)}`;
  return `CASE WHEN ${starts(json, '"')} THEN ${unquoted(json)} WHEN ${fraction} THEN ${toText(as(json, DOUBLE), DOUBLE)} ELSE ${json} END`;
}

const getJsonObject: Template = (text, path) => {
  const steps = parseJsonPath(String(path.value));
  const written = steps.map((step) => (typeof step === 'string' ? keyStep(step) : `[${step ?? '*'}]`));
  const found = `CASE WHEN json_valid(${text}) THEN json_extract(${text}, ${stringSql(`$${written.join('')}`)}) END`;
  // Spark gives null for a key whose value is null, but the text 'null' for such an element.
  const byKey = typeof steps.at(-1) === 'string';
  const wildcards = steps.filter((step) => step === null).length;
  if (wildcards === 0) return bind(varchar(found), (json) => asText(byKey ? `nullif(${json}, 'null')` : json));
  if (wildcards > 1 || steps.some((step, at) => step === null && typeof steps[at - 1] === 'number')) {
    throw refusal('get_json_object with [*] after another [*] or a position', 'Use from_json.');
  }
  const matches = byKey ? `list_filter(${texts(found)}, lambda __json: __json <> 'null')` : texts(found);
  return bind(
    matches,
    (all) => `CASE WHEN len(${all}) > 1 THEN '[' || ${joinTexts(all, ',')} || ']' ELSE ${all}[1] END`,
  );
};

function readScalar(json: Sql, type: DataType): string {
  const tried = (sql: Sql): string => `TRY_CAST(${sql} AS ${typeSql(type)})`;
  const ifString = (read: (text: string) => string): string =>
    `WHEN ${starts(json, '"')} THEN ${bind(unquoted(json), read)}`;
  if (isIntegral(type)) return `CASE WHEN ${isWhole(json)} THEN ${tried(json)} END`;
  if (isFloating(type)) {
    const special = `regexp_full_match(${json}, '"?(?:NaN|[+-]?Infinity)"?|"[+-]INF"')`;
    return `CASE WHEN ${isNumber(json)} OR ${special} THEN ${tried(`trim(${json}, '"')`)} END`;
  }
  switch (type.kind) {
    case 'string':
      return asText(`nullif(${json}, 'null')`);
    case 'boolean':
      return `CASE ${json} WHEN 'true' THEN true WHEN 'false' THEN false END`;
    case 'binary':
      return `CASE ${ifString((text) => `TRY(from_base64(${text}))`)} END`;
    case 'decimal': {
      // DuckDB has read a fraction as a double by now.
      const long = `NOT ${isWhole(json)} AND length(trim(regexp_replace(${json}, 'e.*|\\D', '', 'g'), '0')) > 15`;
      const lossy =
        type.precision > 15
          ? `WHEN ${isNumber(json)} AND ${long} THEN ${refusalOfValue('from_json of a fraction with more than 15 digits')} `
          : '';
      return `CASE ${lossy}WHEN ${isNumber(json)} THEN ${decimalOfDigits(json, type)} ${ifString((text) => fromText(`replace(${text}, ',', '')`, type))} END`;
    }
    case 'timestamp': {
      const seconds = `WHEN ${isWhole(json)} THEN TRY(make_timestamptz(${as(json, BIGINT)} * 1000000))`;
      return `CASE ${seconds} ${ifString((text) => fromText(text, type))} END`;
    }
    default:
      return type.kind === 'null' ? as('NULL', type) : `CASE ${ifString((text) => fromText(text, type))} END`;
  }
}

function readFields(json: Sql, type: Extract<DataType, { kind: 'struct' }>): string {
  const paths = type.fields.map((field) => stringSql(`$${keyStep(field.name)}`));
  return bind(texts(`json_extract(${json}, [${paths.join(', ')}])`), (all) =>
    structSql(type.fields.map((field, at) => [field.name, read(`${all}[${at + 1}]`, field.type)])),
  );
}

/** The values of a list of JSON texts, or null if one of them does not fit. */
function readAll(list: string, type: DataType, finish: (values: string) => string): string {
  return bind(texts(list), (all) =>
    bind(
      mapList(all, (item) => read(item, type)),
      (values) => {
        const misfits = `list_filter(${all}, ${lambda2((item, at) => `${item} <> 'null' AND ${values}[${at}] IS NULL`)})`;
        return `CASE WHEN len(${misfits}) = 0 THEN ${finish(values)} END`;
      },
    ),
  );
}

/** A JSON value in a type, or null if it does not fit. A struct keeps the fields that do. */
function read(json: Sql, type: DataType): string {
  if (type.kind === 'struct') return `CASE WHEN ${starts(json, '{')} THEN ${readFields(json, type)} END`;
  if (type.kind === 'array') {
    return `CASE WHEN ${starts(json, '[')} THEN ${readAll(`json_extract(${json}, '$[*]')`, type.element.type, String)} END`;
  }
  if (type.kind !== 'map') return readScalar(json, type);
  const map = readAll(
    `json_extract(${json}, '$.*')`,
    type.value.type,
    (values) => `map(json_keys(${json}), ${values})`,
  );
  return `CASE WHEN ${starts(json, '{')} THEN ${map} END`;
}

const fromJson: Template =
  (text) =>
  ({ type }) => {
    const compact = varchar(`CASE WHEN json_valid(${text}) THEN json(${text}) END`);
    // Text that is no JSON object gives a struct of nulls, and a lone object stands for an array of one.
    if (type.kind === 'struct') {
      return `CASE WHEN ${text} >= '!' OR regexp_matches(${text}, '[^ \\t\\r\\n]') THEN ${readFields(`CASE WHEN json_valid(${text}) THEN ${text} END`, type)} END`;
    }
    if (type.kind !== 'array' || type.element.type.kind !== 'struct') return bind(compact, (json) => read(json, type));
    const listed = bind(
      compact,
      (json) => `CASE WHEN ${starts(json, '{')} THEN '[' || ${json} || ']' ELSE ${json} END`,
    );
    return bind(listed, (json) => read(json, type));
  };

/** Java writes a decimal below a millionth with an exponent. */
function writeDecimal(value: Sql, type: DataType, scale: number): string {
  if (scale <= 6) return toText(value, type);
  return bind(`coalesce(nullif(ltrim(${varchar(`abs(${value})`)}, '0.'), ''), '0')`, (digits) => {
    const mantissa = `rtrim(${digits}[1] || '.' || ${digits}[2:], '.')`;
    const small = `CASE WHEN ${value} < 0 THEN '-' ELSE '' END || ${mantissa} || 'E' || (length(${digits}) - ${scale + 1})`;
    return `CASE WHEN abs(${value}) < 0.000001 THEN ${small} ELSE ${toText(value, type)} END`;
  });
}

/** A value as JSON text, and null for null. */
function write(value: Sql, type: DataType): string {
  const quoted = (text: Sql): string => unlessNull([text], varchar(`to_json(${text})`));
  const orNull = (item: Sql, itemType: DataType): string => `coalesce(${write(item, itemType)}, 'null')`;
  const time = (wall: Sql, zone: string): string => `strftime(${wall}, '"%Y-%m-%dT%H:%M:%S.%g${zone}"')`;
  switch (type.kind) {
    case 'string':
      return quoted(String(value));
    case 'binary':
      return `('"' || to_base64(${value}) || '"')`;
    case 'date':
      return `('"' || ${varchar(value)} || '"')`;
    case 'timestamp':
      return time(wallClock(value), 'Z');
    case 'timestamp_ntz':
      return time(value, '');
    case 'decimal':
      return writeDecimal(value, type, type.scale);
    case 'float':
    case 'double':
      return bind(
        toText(value, type),
        (text) => `CASE WHEN isfinite(${value}) THEN ${text} ELSE '"' || ${text} || '"' END`,
      );
    case 'array':
      return `('[' || ${joinTexts(
        mapList(value, (item) => orNull(item, type.element.type)),
        ',',
      )} || ']')`;
    case 'map': {
      if (type.key.kind !== 'string' && !isIntegral(type.key))
        throw refusal('to_json of a map whose keys are neither strings nor integers');
      const entry = (e: string): string =>
        `${quoted(varchar(`${e}.key`))} || ':' || ${orNull(`${e}.value`, type.value.type)}`;
      return `('{' || ${joinTexts(mapList(`map_entries(${value})`, entry), ',')} || '}')`;
    }
    case 'struct': {
      const fields = type.fields.map(
        (field) => `${stringSql(`${JSON.stringify(field.name)}:`)} || ${write(fieldOf(value, field.name), field.type)}`,
      );
      return unlessNull([String(value)], `('{' || concat_ws(',', ${fields.join(', ')}) || '}')`);
    }
    default:
      return varchar(value);
  }
}

export const json: FunctionTable<typeof JSON_FUNCTIONS> = {
  get_json_object: getJsonObject,
  from_json: fromJson,
  to_json: (value) => write(value, value.type),
};
