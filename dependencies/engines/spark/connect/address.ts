import { UsageError } from '../../../errors/errors.ts';

/** A parsed `sc://host:port/;name=value;name=value`. */
export interface Address {
  /** `host:port`, which holds no secret. */
  readonly target: string;
  readonly isLoopback: boolean;
  readonly tls: boolean;
  /** Sent with every call. The token is one of them. */
  readonly headers: Readonly<Record<string, string>>;
  readonly userId: string | undefined;
  readonly userAgent: string | undefined;
  /** A session that someone else made, and ends. */
  readonly sessionId: string | undefined;
  readonly maxMessageBytes: number | undefined;
}

const DEFAULT_PORT = 15002;
const SHAPE = /^sc:\/\/(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?(?:\/(?:;(.*))?)?$/is;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

// Any part of the text may be a secret, so no message quotes a value.
function invalid(fault: string): UsageError {
  const examples = 'sc://host:15002 or sc://host:443/;use_ssl=true;token=TOKEN';
  return new UsageError(`The Spark address (engine.remote) ${fault}. Write it as ${examples}`);
}

function parametersOf(text: string): Record<string, string | undefined> {
  const parameters = new Map<string, string>();
  for (const [at, part] of text.split(';').filter(Boolean).entries()) {
    const [, written, value] = /^([\w.-]+)=(.+)$/s.exec(part) ?? [];
    if (!written || !value) throw invalid(`has no name=value as its parameter number ${at + 1}`);
    const name = written.toLowerCase();
    if (parameters.has(name)) throw invalid(`gives ${name} twice`);
    try {
      parameters.set(name, decodeURIComponent(value));
    } catch {
      throw invalid(`has a % in ${name} that starts no escape (% itself is %25)`);
    }
  }
  return Object.fromEntries(parameters);
}

function headersOf(given: Record<string, string | undefined>): Record<string, string> {
  const headers = Object.entries(given).flatMap(([name, value]) => (value ? [[name, value] as const] : []));
  for (const [name, value] of headers) {
    if (/[^ -~]/.test(value) || name.endsWith('-bin')) throw invalid(`needs printable ASCII for the header ${name}`);
  }
  return Object.fromEntries(headers);
}

/** Reads a Spark Connect connection string. A parameter that Spark does not define is a header. */
export function parseAddress(text: string, env: NodeJS.ProcessEnv = process.env): Address {
  const [, host, port = DEFAULT_PORT, rest = ''] = SHAPE.exec(text.trim()) ?? [];
  if (!host) throw invalid('is not sc://HOST[:PORT], with any parameters after /;');
  if (Number(port) < 1 || Number(port) > 65_535) throw invalid('needs a port from 1 to 65535');
  const {
    token: given,
    use_ssl,
    user_id,
    user_agent,
    session_id,
    grpc_max_message_size,
    ...others
  } = parametersOf(rest);
  const ssl = use_ssl?.toLowerCase();
  if (ssl !== undefined && ssl !== 'true' && ssl !== 'false') throw invalid('needs true or false for use_ssl');
  if (session_id !== undefined && !UUID.test(session_id)) throw invalid('needs a UUID for session_id');
  if (grpc_max_message_size !== undefined && !/^[1-9]\d*$/.test(grpc_max_message_size)) {
    throw invalid('needs a number of bytes for grpc_max_message_size');
  }
  const token = given ?? (env.SPARK_CONNECT_AUTHENTICATE_TOKEN || undefined);
  const isLoopback = LOOPBACK.test(host);
  const needsTls = token !== undefined && !isLoopback;
  if (needsTls && ssl === 'false') throw invalid('has use_ssl=false, but a token leaves this machine only over TLS');
  return {
    target: `${host}:${Number(port)}`,
    isLoopback,
    tls: needsTls || ssl === 'true',
    headers: headersOf({ ...others, ...(token && { authorization: `Bearer ${token}` }) }),
    userId: user_id,
    userAgent: user_agent,
    sessionId: session_id?.toLowerCase(),
    maxMessageBytes: grpc_max_message_size === undefined ? undefined : Number(grpc_max_message_size),
  };
}
