import { setTimeout as sleep } from 'node:timers/promises';
import { Client, connectivityState, credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import type { Address } from './address.ts';
import type { ExecuteResponse, Responses } from './messages.ts';
import { decode, encode, SERVICE } from './protocol.ts';

const DETAILS = 'grpc-status-details-bin';

/** A server drops a client that pings more often than this. */
const KEEPALIVE_MS = 300_000;

export interface CallOptions {
  readonly signal?: AbortSignal | undefined;
  readonly timeoutMs?: number | undefined;
}

export function isCallError(error: unknown): error is ServiceError {
  return error instanceof Error && 'details' in error && 'metadata' in error;
}

/** Whether the call broke on the way, so that Spark itself has said nothing. */
export function isBroken(error: unknown): error is ServiceError {
  if (!isCallError(error)) return false;
  if (error.details.includes('INVALID_CURSOR.DISCONNECTED') || error.code === status.UNAVAILABLE) return true;
  if (error.metadata.get(DETAILS).length > 0) return false;
  if (error.code === status.INTERNAL) return /RST_STREAM|ECONNRESET|Write error/.test(error.details);
  return error.code === status.CANCELLED || error.code === status.DEADLINE_EXCEEDED;
}

/** The id under which Spark keeps an error's causes. */
export function errorIdOf({ metadata }: ServiceError): string | undefined {
  const [bytes] = metadata.get(DETAILS);
  if (!(bytes instanceof Buffer)) return undefined;
  const { details } = decode<{ details?: { type_url: string; value: Uint8Array }[] }>('google.rpc.Status', bytes);
  const info = details?.find((detail) => detail.type_url.endsWith('/google.rpc.ErrorInfo'));
  return info && decode<{ metadata?: { errorId?: string } }>('google.rpc.ErrorInfo', info.value).metadata?.errorId;
}

/** gRPC calls to one server. Each is made once. */
export class Channel {
  readonly #client: Client;
  readonly #headers = new Metadata();

  constructor(address: Address, userAgent: string) {
    for (const [name, value] of Object.entries(address.headers)) this.#headers.set(name, value);
    const security = address.tls ? credentials.createSsl() : credentials.createInsecure();
    this.#client = new Client(`dns:${address.target}`, security, {
      'grpc.primary_user_agent': userAgent,
      'grpc.max_receive_message_length': address.maxMessageBytes ?? -1,
      'grpc.enable_http_proxy': address.isLoopback ? 0 : 1,
      'grpc.service_config_disable_resolution': 1,
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_retries': 0,
      'grpc.initial_reconnect_backoff_ms': 100,
      'grpc.max_reconnect_backoff_ms': 2000,
      'grpc.keepalive_time_ms': KEEPALIVE_MS,
    });
  }

  /** Whether the attempt to connect had an outcome, good or bad, in time. */
  async settles(timeoutMs: number, signal: AbortSignal): Promise<boolean> {
    const channel = this.#client.getChannel();
    for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(10)) {
      signal.throwIfAborted();
      const state = channel.getConnectivityState(true);
      if (state === connectivityState.READY || state === connectivityState.TRANSIENT_FAILURE) return true;
    }
    return false;
  }

  /** On the wire, a stream of one request is the same as a single one. */
  call<M extends keyof Responses>(method: M, request: object, options: CallOptions): Promise<Responses[M]> {
    const { signal, timeoutMs = Number.POSITIVE_INFINITY } = options;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const cancel = (): void => call.cancel();
      const call = this.#client.makeUnaryRequest(
        `/${SERVICE}/${method}`,
        (message: object) => encode(`spark.connect.${method}Request`, message),
        (bytes) => decode<Responses[M]>(`spark.connect.${method}Response`, bytes),
        request,
        this.#headers,
        { deadline: Date.now() + timeoutMs },
        (error, response) => {
          signal?.removeEventListener('abort', cancel);
          if (response) resolve(response);
          else reject(error);
        },
      );
      signal?.addEventListener('abort', cancel);
    });
  }

  async *stream(
    method: 'ExecutePlan' | 'ReattachExecute',
    request: object,
    signal: AbortSignal,
  ): AsyncGenerator<ExecuteResponse> {
    signal.throwIfAborted();
    const call = this.#client.makeServerStreamRequest(
      `/${SERVICE}/${method}`,
      (message: object) => encode(`spark.connect.${method}Request`, message),
      (bytes) => decode<ExecuteResponse>('spark.connect.ExecutePlanResponse', bytes),
      request,
      this.#headers,
    );
    const cancel = (): void => call.cancel();
    // Cancelling raises an error after the last reader has gone.
    call.on('error', () => {});
    signal.addEventListener('abort', cancel);
    try {
      yield* call;
    } finally {
      signal.removeEventListener('abort', cancel);
      cancel();
    }
  }

  close(): void {
    this.#client.close();
  }
}
