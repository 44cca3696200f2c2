// Values as the text that Spark's cast gives.
import { type DataType, MAX_PRECISION } from '../../../plan/types.ts';
import { stringSql } from '../syntax.ts';
import { bind, mapList, type Sql, unlessNull, varchar, wallClock } from './idioms.ts';

/** Java writes a float below 0.001 or from 10 million on as `1.0E7`. DuckDB has the same digits in another layout. */
function floatText(value: Sql): string {
  const scientific = bind(varchar(`abs(${value})`), (text) => {
    const digits = `trim(regexp_replace(${text}, 'e.*|[.]', '', 'g'), '0')`;
    const written = `TRY_CAST(split_part(${text}, 'e', 2) AS INTEGER)`;
    const exponent = `coalesce(${written}, CASE WHEN ${text} LIKE '0.%' THEN -4 ELSE strpos(${text}, '.') - 2 END)`;
    return `${digits}[1] || '.' || coalesce(nullif(${digits}[2:], ''), '0') || 'E' || ${exponent}`;
  });
  const unusual = `CASE WHEN ${value} < 0 THEN '-' ELSE '' END || CASE WHEN isinf(${value}) THEN 'Infinity' ELSE ${scientific} END`;
  const usual = `abs(${value}) >= 1e-3 AND abs(${value}) < 1e7 OR ${value} = 0`;
  return `CASE WHEN ${usual} THEN ${varchar(value)} WHEN isnan(${value}) THEN 'NaN' ELSE ${unusual} END`;
}

/** The texts of a list with a separator between them. An empty list gives an empty text. */
export function joinTexts(list: Sql, separator: string): string {
  // array_to_string is a macro that names its list twice.
  return bind(list, (texts) => `array_to_string(${texts}, ${stringSql(separator)})`);
}

export function fieldOf(struct: Sql, name: string): string {
  return `struct_extract(${struct}, ${stringSql(name)})`;
}

const orNull = (value: Sql, type: DataType): string => `coalesce(${toText(value, type)}, 'null')`;

export function toText(value: Sql, type: DataType): string {
  switch (type.kind) {
    case 'string':
      return String(value);
    case 'binary':
      return `decode(${value})`;
    case 'float':
    case 'double':
      return floatText(value);
    case 'decimal':
      // DuckDB leaves out the zero of 0.5 where the type has no digit before the point.
      if (type.precision > type.scale) return varchar(value);
      if (type.scale < MAX_PRECISION) return varchar(`CAST(${value} AS DECIMAL(${type.scale + 1},${type.scale}))`);
      return `replace(${varchar(value)}, '.', '0.')`;
    case 'timestamp':
      return varchar(wallClock(value));
    case 'array': {
      const items = mapList(value, (item) => orNull(item, type.element.type));
      return `('[' || ${joinTexts(items, ', ')} || ']')`;
    }
    case 'map': {
      const entry = (e: string): string =>
        `${toText(`${e}.key`, type.key)} || ' -> ' || ${orNull(`${e}.value`, type.value.type)}`;
      return `('{' || ${joinTexts(mapList(`map_entries(${value})`, entry), ', ')} || '}')`;
    }
    case 'struct': {
      const fields = type.fields.map((field) => orNull(fieldOf(value, field.name), field.type));
      return unlessNull([value], `('{' || concat_ws(', ', ${fields.join(', ')}) || '}')`);
    }
    default:
      return varchar(value);
  }
}
