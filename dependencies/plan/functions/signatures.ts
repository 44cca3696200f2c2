import { AGGREGATES, RANKINGS } from './aggregates.ts';
import { ARITHMETIC } from './arithmetic.ts';
import { ARRAYS, HIGHER_ORDER, MAPS } from './collections.ts';
import { DATETIMES } from './datetimes.ts';
import { HASHES } from './hashes.ts';
import { JSON_FUNCTIONS } from './json.ts';
import { LOGIC } from './logic.ts';
import { MATHS } from './maths.ts';
import type { Signature } from './signature.ts';
import { REGEXES, STRINGS } from './strings.ts';

const SCALARS = {
  ...LOGIC,
  ...ARITHMETIC,
  ...MATHS,
  ...STRINGS,
  ...REGEXES,
  ...DATETIMES,
  ...ARRAYS,
  ...MAPS,
  ...HIGHER_ORDER,
  ...JSON_FUNCTIONS,
  ...HASHES,
};

export type ScalarName = keyof typeof SCALARS;
export type AggregateName = keyof typeof AGGREGATES;
export type RankingName = keyof typeof RANKINGS;
export type FunctionName = ScalarName | AggregateName | RankingName;

/** Every function that a plan can call. Each dialect has an entry for each. */
export const SIGNATURES: Readonly<Record<FunctionName, Signature>> = { ...SCALARS, ...AGGREGATES, ...RANKINGS };

export function isRanking(name: FunctionName): name is RankingName {
  return name in RANKINGS;
}
