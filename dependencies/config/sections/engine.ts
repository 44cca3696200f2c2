import type { ConfigSchema } from '../fields.ts';

export const engine = {
  type: { doc: 'The engine that runs the job', format: ['duckdb', 'spark'], default: 'duckdb' },
  remote: {
    doc: 'Spark Connect address, such as sc://host:15002; SPARK_REMOTE is the default',
    format: 'string',
    nullable: true,
    default: null,
  },
  threads: { doc: 'Threads of the embedded engine', format: 'positive_int', nullable: true, default: null },
  memory_limit: {
    doc: 'Memory that the embedded engine uses before it spills to disk',
    format: 'bytes',
    nullable: true,
    default: null,
  },
  extension_dir: {
    doc: 'Folder of *.duckdb_extension files, for machines without internet',
    format: 'path',
    nullable: true,
    default: null,
  },
  shares_paths: {
    doc: "Whether a Spark server on another host sees this machine's paths",
    format: 'boolean',
    default: false,
  },
  executor_node: { doc: "The Node.js program that runs UDFs on Spark's executors", format: 'string', default: 'node' },
  conf: {
    doc: "The engines' own settings; each engine ignores the other's",
    format: 'map',
    values: 'scalar',
    sensitive: /secret|password|token|credential|(access|account|private)[._-]?key/i,
    default: {},
  },
} as const satisfies ConfigSchema;
