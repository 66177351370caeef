import { Refusal, refusalCodes } from '../refusal.ts';

// A status travels in an HTTP/2 header, escaped, and many clients drop a call whose headers pass 8 KiB.
const detailsLengthMax = 6000;

function shortened(details: string): string {
  let kept = details.slice(0, detailsLengthMax);
  const encodable = (): string => Buffer.from(kept).toString();
  while (encodeURI(encodable()).length > detailsLengthMax) {
    const lineEnd = kept.lastIndexOf('\n');
    kept = kept.slice(0, lineEnd > 0 ? lineEnd : kept.length / 2);
  }
  return kept.length < details.length ? `${encodable()}\n(more was left out)` : encodable();
}

/** What a server sends for an error. Only a refusal's text is shown to the caller. */
export function statusOf(error: unknown): { code: number; details: string } {
  const refusal =
    error instanceof Refusal ? error : new Refusal('INTERNAL', 'The service failed. Its log has the cause.');
  return { code: refusalCodes.indexOf(refusal.code), details: shortened(refusal.message) };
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
  if (transportFailure.test(details)) {
    const fault = tlsFaults.find(([pattern]) => pattern.test(details))?.[1];
    if (fault) return new Refusal('UNAVAILABLE', `${peer} ${fault}`, { cause: error });
    return new Refusal('UNAVAILABLE', `${peer} cannot be reached. ${remedy}`, { cause: error });
  }
  if (code === 'DEADLINE_EXCEEDED') {
    return new Refusal(code, `${peer} did not answer in time. ${remedy}`, { cause: error });
  }
  return new Refusal(code, details);
}
