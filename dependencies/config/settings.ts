import type { WindowSettings } from '../time/window.ts';

/** The built-in sections of a validated config. */
export interface Settings {
  readonly engine: {
    readonly type: 'duckdb' | 'spark';
    readonly remote: string | null;
    readonly threads: number | null;
    readonly memory_limit: number | null;
    readonly extension_dir: string | null;
    readonly shares_paths: boolean;
    readonly conf: Readonly<Record<string, string | number | boolean>>;
  };
  readonly window: WindowSettings;
  readonly storage: { readonly root: string };
  readonly datasets: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  readonly run: { readonly state_dir: string };
  readonly log: { readonly level: 'debug' | 'info' | 'warn' | 'error'; readonly format: 'text' | 'json' };
}
