import * as aggregates from './aggregates.ts';
import * as casts from './casts.ts';
import * as collections from './collections.ts';
import * as constants from './constants.ts';
import * as datetimes from './datetimes.ts';
import * as json from './json.ts';
import * as numbers from './numbers.ts';
import * as strings from './strings.ts';

export const GROUPS = {
  ...numbers,
  ...casts,
  ...strings,
  ...datetimes,
  ...collections,
  ...json,
  ...aggregates,
  ...constants,
};
