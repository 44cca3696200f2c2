import { type DataType, isIntegral } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';

export const isExact = (type: DataType): boolean => isIntegral(type) || type.kind === 'decimal';

const isTime = ({ kind }: DataType): boolean => kind === 'timestamp' || kind === 'timestamp_ntz';

/** A constant in the SQL that PostgreSQL and MySQL share, if a column of type `stored` orders it as Spark does. */
export function constantSql(stored: DataType, type: DataType, value: Value): string | undefined {
  const text = String(value);
  if (isExact(stored) && isExact(type)) return /^-?\d+(\.\d+)?$/.test(text) ? text : undefined;
  if (!/^(?!0000)\d{4}-[\d:.TZ-]+$/.test(text)) return undefined;
  if (stored.kind === 'date' && type.kind === 'date') return `DATE '${text}'`;
  return isTime(stored) && isTime(type) ? `TIMESTAMP '${text.replace('T', ' ').replace('Z', '')}'` : undefined;
}
