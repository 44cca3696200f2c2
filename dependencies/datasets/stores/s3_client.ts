import type { S3Client } from '@aws-sdk/client-s3';
import type { S3Access } from '../../engines/tables.ts';
import { codeOf, isSubmitError, messageOf, TryLaterError, UsageError } from '../../errors/errors.ts';
import type { S3Settings, StorageSettings } from './store_of.ts';

const DEFAULT_ATTEMPTS = 5;
const PASSING_STATUSES = new Set([408, 409, 429]);

export interface S3Connection {
  readonly sdk: typeof import('@aws-sdk/client-s3');
  readonly client: S3Client;
  readonly attempts: number;
  /** What the client resolved from the config and from AWS's variables, files and roles. Keys are kept fresh. */
  access(): Promise<S3Access>;
}

/** Imports a part of the AWS SDK, which only those who use S3 install. */
export async function withSdk<T>(load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (!codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new UsageError('S3 needs the AWS SDK. Install it with: npm install @aws-sdk/client-s3 @aws-sdk/lib-storage', {
      cause: error,
    });
  }
}

/** What the config itself says of S3. */
export function configuredAccess(settings: Partial<S3Settings> = {}): S3Access {
  const { endpoint, access_key_id: accessKeyId, secret_access_key: secretAccessKey } = settings;
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    throw new UsageError(`storage.s3.endpoint is '${endpoint}', but must be a URL such as https://s3.example.com.`);
  }
  if (!accessKeyId !== !secretAccessKey) {
    throw new UsageError(
      "Set both storage.s3.access_key_id and storage.s3.secret_access_key, or neither to use AWS's usual credentials.",
    );
  }
  const sessionToken = settings.session_token || undefined;
  return {
    endpoint: endpoint || undefined,
    region: settings.region || undefined,
    pathStyle: settings.path_style ?? (endpoint ? true : undefined),
    keys: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
    attempts: settings.max_attempts ?? DEFAULT_ATTEMPTS,
  };
}

async function connect(settings: Partial<S3Settings> = {}): Promise<S3Connection> {
  const configured = configuredAccess(settings);
  const sdk = await withSdk(() => import('@aws-sdk/client-s3'));
  const profile = settings.profile || undefined;
  const usual = new sdk.S3Client({ profile }).config;
  const endpoint = configured.endpoint ?? (await usual.serviceConfiguredEndpoint?.());
  const region = configured.region ?? (await usual.region().catch(() => 'us-east-1'));
  const pathStyle = configured.pathStyle ?? endpoint !== undefined;
  const client = new sdk.S3Client({
    profile,
    endpoint,
    region,
    forcePathStyle: pathStyle,
    credentials: configured.keys && { ...configured.keys },
    maxAttempts: configured.attempts,
    followRegionRedirects: true,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
    // Many compatible stores reject the checksums that the SDK adds by default.
    ...(endpoint && { requestChecksumCalculation: 'WHEN_REQUIRED', responseChecksumValidation: 'WHEN_REQUIRED' }),
  });
  const access = async (): Promise<S3Access> => {
    const { accessKeyId, secretAccessKey, sessionToken } = await client.config.credentials();
    return { ...configured, endpoint, region, pathStyle, keys: { accessKeyId, secretAccessKey, sessionToken } };
  };
  return { sdk, client, attempts: configured.attempts, access };
}

const connections = new WeakMap<StorageSettings, Promise<S3Connection>>();

/** One client for each config, so that its sockets and credentials are reused. */
export function connectS3(settings: StorageSettings): Promise<S3Connection> {
  const connection = connections.get(settings) ?? connect(settings.s3);
  connections.set(settings, connection);
  return connection;
}

/** The HTTP status of a failed request, if the server answered. */
export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/** Says what failed, and by the exit code whether a later run may do better. `action` is IAM's name for it. */
export function explainS3Failure(error: unknown, action: string, location: string): unknown {
  if (!(error instanceof Error) || isSubmitError(error)) return error;
  const options = { cause: error };
  const status = statusOf(error);
  // The answer to a HEAD request has no body, and so no reason.
  const reason = /^Unknown/.test(error.message) ? `HTTP ${status}` : `${error.name}: ${messageOf(error)}`;
  if (error.name === 'CredentialsProviderError') {
    return new UsageError(
      `No AWS credentials for ${location} (${error.message}). Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, ` +
        'AWS_PROFILE, or storage.s3.access_key_id and storage.s3.secret_access_key.',
      options,
    );
  }
  if (error.name === 'NoSuchBucket') {
    return new UsageError(`The bucket of ${location} does not exist. Check its name and storage.s3.endpoint.`, options);
  }
  if (status === 401 || status === 403) {
    return new UsageError(
      `S3 denied ${action} on ${location} (${reason}). Check the credentials and what their policy allows.`,
      options,
    );
  }
  const refused = status !== undefined && status >= 300 && (status < 500 || status === 501);
  if (refused && !PASSING_STATUSES.has(status) && error.name !== 'RequestTimeout') {
    return new UsageError(`S3 refused ${action} on ${location} (${reason}).`, options);
  }
  return new TryLaterError(`${action} on ${location} kept failing (${reason}).`, options);
}
