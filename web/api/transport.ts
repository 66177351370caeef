import { fromWebJson, toWebJson } from '../../lib/contracts/web-json.ts';

/** The gateway sends a blank line every ten seconds. */
const silenceMsMax = 25_000;
const retryPausesMs = [300, 1500];

/** The body of the gateway's answer to a call that it refuses. */
interface RefusalBody {
  code: string;
  message: string;
  reason?: string;
  faults?: { field?: string; line?: number; message: string }[];
}

export class ApiError extends Error {
  readonly code: string;
  /** One of those in lib/platform/reasons.ts, or else the code. */
  readonly reason: string;
  readonly faults: NonNullable<RefusalBody['faults']>;

  constructor({ code, message, reason = code, faults = [] }: RefusalBody) {
    super(message);
    this.code = code;
    this.reason = reason;
    this.faults = faults;
  }
}

export const isCode = (error: unknown, code: string): boolean =>
  error instanceof ApiError && error.code === code;
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
export const pause = (durationMs: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, durationMs));

const unreachable = (): ApiError =>
  new ApiError({
    code: 'UNAVAILABLE',
    message: 'Opsframe cannot be reached. If this lasts, check it with: opsframe doctor',
  });

function base64Of(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += 8192)
    text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  return btoa(text);
}

function decode<T>(text: string): T {
  // The gateway sends the messages of the contracts that the callers' types come from.
  return fromWebJson(text, (base64) =>
    Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)),
  ) as T;
}

function refusal(body: RefusalBody, path: string): ApiError {
  if (body.code === 'UNAUTHENTICATED' && path !== 'sign-in') dispatchEvent(new Event('signed-out'));
  return new ApiError(body);
}

async function send(path: string, request: object, signal?: AbortSignal): Promise<Response> {
  const headers = { 'content-type': 'application/json', 'x-opsframe': 'web' };
  const response = await fetch(`/api/${path}`, {
    method: 'POST',
    headers,
    body: toWebJson(request, base64Of),
    signal,
  }).catch(() => undefined);
  if (response?.ok) return response;
  const fault: RefusalBody | undefined = await response?.json().catch(() => undefined);
  throw fault?.code ? refusal(fault, path) : unreachable();
}

/** A call that may have taken effect is repeated with the same request id, so it takes effect once. */
export async function post<T>(path: string, request: object = {}): Promise<T> {
  const identified = { requestId: base64Of(crypto.getRandomValues(new Uint8Array(15))), ...request };
  for (const pauseMs of retryPausesMs) {
    try {
      return decode(await (await send(path, identified)).text());
    } catch (error) {
      if (!isCode(error, 'UNAVAILABLE')) throw error;
      await pause(pauseMs);
    }
  }
  return decode(await (await send(path, identified)).text());
}

export async function* stream<T>(
  path: string,
  request: object,
  signal?: AbortSignal,
  onOpen?: () => void,
): AsyncGenerator<T> {
  const closing = new AbortController();
  const response = await send(path, request, AbortSignal.any([closing.signal, ...(signal ? [signal] : [])]));
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  onOpen?.();
  try {
    for (let rest = ''; ; ) {
      const silence = setTimeout(() => closing.abort(), silenceMsMax);
      const part = await reader?.read().catch(() => undefined);
      clearTimeout(silence);
      if (!part || part.done) throw unreachable();

      const lines = (rest + part.value).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines.filter(Boolean)) {
        const { message, ending } = decode<{ message: T; ending?: { code: string; text: string } }>(line);
        if (ending?.code === 'OK') return;
        if (ending) throw refusal({ code: ending.code, message: ending.text }, path);
        yield message;
      }
    }
  } finally {
    closing.abort();
  }
}
