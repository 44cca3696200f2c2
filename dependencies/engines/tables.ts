/** How to reach S3. What is `undefined` is left to the engine's own defaults. */
export interface S3Access {
  readonly endpoint: string | undefined;
  readonly region: string | undefined;
  readonly pathStyle: boolean | undefined;
  readonly keys:
    | { readonly accessKeyId: string; readonly secretAccessKey: string; readonly sessionToken: string | undefined }
    | undefined;
  readonly attempts: number;
}

export interface S3Sources {
  /** What the config says. A cluster has an identity of its own, and is told no more than this. */
  readonly configured: S3Access;
  /** The submitter's own access, for an engine that runs inside it. */
  resolved(): Promise<S3Access>;
}

/** An engine's part in S3, Delta tables, databases and catalog tables. */
export interface Tables {
  reachS3(location: string, sources: S3Sources): Promise<void>;
}
