import { fromWebJson, toWebJson } from '../../lib/contracts/web-json.ts';
import type { Reason } from '../../lib/platform/reasons.ts';
import { forTheWeb } from './wording.ts';

/** The gateway sends a blank line every ten seconds. */
const silenceMsMax = 25_000;
const answerMsMax = 60_000;
/** A large request gets more time, as on a line of this speed. */
const bytesPerMs = 50;
const unsettledMax = 200;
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
    // The faults of a file quote the user's own text, which stays as it is.
    super(faults.length > 0 || reason === 'DECK_INVALID' ? message : forTheWeb(message));
    this.code = code;
    this.reason = reason;
    this.faults = faults;
  }
}

export const isCode = (error: unknown, code: string): boolean =>
  error instanceof ApiError && error.code === code;
export const hasReason = (error: unknown, reason: Reason): boolean =>
  error instanceof ApiError && error.reason === reason;
/** The call may have taken effect, and only its answer been lost. */
export const isUnsettled = (error: unknown): boolean =>
  isCode(error, 'UNAVAILABLE') || isCode(error, 'DEADLINE_EXCEEDED');
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
export const pause = (durationMs: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, durationMs));

const unreachable = (): ApiError =>
  new ApiError({
    code: 'UNAVAILABLE',
    message: 'Opsframe cannot be reached. Check your network, and if this lasts, tell an administrator.',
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

async function send(path: string, body: string | Blob, signal: AbortSignal): Promise<Response> {
  const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
  const headers = { 'content-type': type, 'x-opsframe': 'web' };
  const response = await fetch(`/api/${path}`, { method: 'POST', headers, body, signal }).catch(
    () => undefined,
  );
  if (response?.ok) return response;
  const fault: RefusalBody | undefined = await response?.json().catch(() => undefined);
  throw fault?.code ? refusal(fault, path) : unreachable();
}

async function exchange<T>(path: string, body: string | Blob): Promise<T> {
  const bytes = typeof body === 'string' ? body.length : body.size;
  const signal = AbortSignal.timeout(answerMsMax + Math.ceil(bytes / bytesPerMs));
  try {
    const response = await send(path, body, signal);
    return decode(await response.text().catch(() => Promise.reject(unreachable())));
  } catch (error) {
    throw signal.aborted
      ? new ApiError({ code: 'DEADLINE_EXCEEDED', message: 'Opsframe did not answer in time.' })
      : error;
  }
}

/** The request ids of the calls whose answers were lost, by what each call said. */
const unsettled = new Map<string, string>();

/** After a change that went through, the same call as an earlier one is a new wish, and no repeat. */
export function forgetUnsettled(): void {
  unsettled.clear();
}

/** A call that may have taken effect is repeated with the same request id, by us or by the user, so it takes effect once. */
async function once<T>(call: string, attempt: (requestId: string) => Promise<T>): Promise<T> {
  const requestId = unsettled.get(call) ?? base64Of(crypto.getRandomValues(new Uint8Array(15)));
  for (let attempts = 0; ; attempts++) {
    try {
      const answer = await attempt(requestId);
      unsettled.delete(call);
      return answer;
    } catch (error) {
      if (!isUnsettled(error)) throw error;
      unsettled.set(call, requestId);
      if (unsettled.size > unsettledMax) unsettled.delete(unsettled.keys().next().value ?? '');
      const pauseMs = isCode(error, 'UNAVAILABLE') ? retryPausesMs[attempts] : undefined;
      if (pauseMs === undefined) throw error;
      await pause(pauseMs);
    }
  }
}

export function post<T>(path: string, request: object = {}): Promise<T> {
  return once(path + toWebJson(request, base64Of), (requestId) =>
    exchange(path, toWebJson({ requestId, ...request }, base64Of)),
  );
}

export function upload<T>(kind: string, settings: Record<string, string>, file: File): Promise<T> {
  return once(JSON.stringify([kind, settings, file.name, file.size, file.lastModified]), (requestId) =>
    exchange(`upload/${kind}?${new URLSearchParams({ requestId, ...settings })}`, file),
  );
}

/** Saves a file. A plain link would hide a refusal, so the start of the answer is looked at first. */
export async function download(path: string): Promise<void> {
  const response = await fetch(path, { signal: AbortSignal.timeout(answerMsMax) }).catch(() => undefined);
  if (!response?.ok) {
    const fault: RefusalBody | undefined = await response?.json().catch(() => undefined);
    throw fault?.code ? refusal(fault, path) : unreachable();
  }
  await response.body?.cancel();
  Object.assign(document.createElement('a'), { href: path, download: '' }).click();
}

export async function* stream<T>(
  path: string,
  request: object,
  signal?: AbortSignal,
  onOpen?: () => void,
): AsyncGenerator<T> {
  const closing = new AbortController();
  const response = await send(
    path,
    toWebJson(request, base64Of),
    AbortSignal.any([closing.signal, ...(signal ? [signal] : [])]),
  );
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
        const { message, ending } = decode<{
          message: T;
          ending?: { code: string; text: string; reason?: string };
        }>(line);
        if (ending?.code === 'OK') return;
        if (ending) throw refusal({ code: ending.code, message: ending.text, reason: ending.reason }, path);
        yield message;
      }
    }
  } finally {
    closing.abort();
  }
}
