import { AGGREGATES, RANKINGS } from './aggregates.ts';
import { ARITHMETIC } from './arithmetic.ts';
import { COLLECTIONS } from './collections.ts';
import { LOGIC } from './logic.ts';
import type { Signature } from './signature.ts';
import { STRINGS } from './strings.ts';

const SCALARS = { ...LOGIC, ...ARITHMETIC, ...STRINGS, ...COLLECTIONS };

export type ScalarName = keyof typeof SCALARS;
export type AggregateName = keyof typeof AGGREGATES;
export type RankingName = keyof typeof RANKINGS;
export type FunctionName = ScalarName | AggregateName | RankingName;

/** Every function that a plan can call. Each dialect has an entry for each. */
export const SIGNATURES: Readonly<Record<FunctionName, Signature>> = { ...SCALARS, ...AGGREGATES, ...RANKINGS };

export function isRanking(name: FunctionName): name is RankingName {
  return name in RANKINGS;
}
