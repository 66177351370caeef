import type { Metadata } from '@grpc/grpc-js';
import { Refusal, refusalCodes } from '../refusal.ts';
import { factsIn, trailersOf } from './error-info.ts';

// A status travels in an HTTP/2 header, escaped, and many clients drop a call whose headers pass 8 KiB.
const detailsLengthMax = 6000;

export interface ErrorStatus {
  code: number;
  details: string;
  metadata: Metadata;
}

function shortened(details: string): { text: string; isTruncated: boolean } {
  let kept = details.slice(0, detailsLengthMax);
  const encodable = (): string => Buffer.from(kept).toString();
  while (encodeURI(encodable()).length > detailsLengthMax) {
    const lineEnd = kept.lastIndexOf('\n');
    kept = kept.slice(0, lineEnd > 0 ? lineEnd : kept.length / 2);
  }
  const isTruncated = kept.length < details.length;
  return { text: isTruncated ? `${encodable()}\n(more was left out)` : encodable(), isTruncated };
}

/** What a server sends for an error. Only a refusal's text is shown to the caller. */
export function statusOf(error: unknown): ErrorStatus {
  const refusal =
    error instanceof Refusal ? error : new Refusal('INTERNAL', 'The service failed. Its log has the cause.');
  const code = refusalCodes.indexOf(refusal.code);
  const { text, isTruncated } = shortened(refusal.message);
  return {
    code,
    details: text,
    metadata: trailersOf(refusal, code, text, isTruncated || refusal.isTruncated),
  };
}

// The balancer may put its own name first.
const transportFailure =
  /^((round_robin|pick_first): )?(No connection established|Connection dropped|Name resolution failed|Received RST_STREAM|Write error|read E|write E|Call cancelled|Stream refused|Channel has been shut down)/;

const tlsFaults: [RegExp, string][] = [
  [/altnames/, "shows another service's certificate. Check its address."],
  [
    /certificate/i,
    'shows a certificate that has expired, or that ca.crt in OPSFRAME_TLS_DIRECTORY does not vouch for.',
  ],
  [/wrong version number|packet length too long/, 'does not speak TLS. Unset OPSFRAME_TLS_DIRECTORY.'],
  [
    /Last error: (Failed to connect|.*ECONNRESET)/,
    'closed the connection. If it speaks TLS, set OPSFRAME_TLS_DIRECTORY; otherwise check it with `opsframe status`.',
  ],
];

/** What a client throws for a status. A broken connection is UNAVAILABLE, whatever grpc-js called it. */
export function refusalOf(error: unknown, peer: string): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  if (!('details' in error && 'code' in error && typeof error.code === 'number')) return error;

  const code = refusalCodes[error.code] ?? 'UNKNOWN';
  const details = String(error.details);
  const remedy = 'Check it with `opsframe status`.';
  const unreachable = { cause: error, reason: 'PEER_UNREACHABLE' };
  if (transportFailure.test(details)) {
    const fault = tlsFaults.find(([pattern]) => pattern.test(details))?.[1];
    if (fault) return new Refusal('UNAVAILABLE', `${peer} ${fault}`, unreachable);
    return new Refusal('UNAVAILABLE', `${peer} cannot be reached. ${remedy}`, unreachable);
  }
  if (code === 'DEADLINE_EXCEEDED') {
    return new Refusal(code, `${peer} did not answer in time. ${remedy}`, unreachable);
  }
  return new Refusal(code, details, factsIn('metadata' in error && error.metadata));
}
