import type { Column, SqlType } from 'job-submitter';

export type Integer = Column<SqlType<'bigint'>>;

const PRIME = 2_147_483_647n;

/** Scatters row numbers by arithmetic alone, which gives the same on every engine. */
export const scatter = (id: Integer, seed: number): Integer =>
  id.plus(BigInt(seed)).times(48_271n).mod(PRIME).times(48_271n).mod(PRIME);
