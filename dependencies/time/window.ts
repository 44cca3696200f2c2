/** The span of time that a run covers: it includes `start` and excludes `end`. */
export interface Window {
  readonly start: Date;
  readonly end: Date;
}

/** The `window` section of the config. */
export interface WindowSettings {
  readonly size: string;
  readonly buffer: string;
  readonly lookback: number;
  readonly timezone: string;
}

/** The time of a run as the user or scheduler spelt it. */
export interface TimeArguments {
  readonly triggerTime?: string | undefined;
  readonly windowStart?: string | undefined;
  readonly windowEnd?: string | undefined;
}
