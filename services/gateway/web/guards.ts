// What keeps other sites' pages away from a signed-in browser.
import type { IncomingHttpHeaders } from 'node:http';
import { hostAndPort, isLoopback } from '../../../lib/platform/config/environment.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';

export const commonHeaders = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'; sandbox allow-downloads",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** The nonce is for the styles that CodeMirror adds. No script has one, and no text can become markup. */
export function pagePolicy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; ');
}

/** A name that someone has pointed at this machine's loopback is not one of ours. */
export function checkHost(
  { host = '' }: IncomingHttpHeaders,
  listen: string,
  siteUrl: string | undefined,
): void {
  const name = URL.parse(`http://${host}`)?.hostname.replace(/[[\]]/g, '') ?? '';
  if (
    !isLoopback(hostAndPort(listen).host) ||
    isLoopback(name) ||
    (siteUrl && new URL(siteUrl).host === host)
  )
    return;
  throw new Refusal(
    'PERMISSION_DENIED',
    "The web console is not served under this name. Behind a proxy, set the site file's web.url.",
  );
}

/** Another site's page can send neither our origin nor, without a permission that we never give, a header of our own. */
export function checkOrigin(headers: IncomingHttpHeaders, siteUrl: string | undefined): void {
  const origin = URL.parse(headers.origin ?? '');
  const isOurs =
    origin && (origin.host === headers.host || origin.origin === (siteUrl && new URL(siteUrl).origin));
  if (isOurs && headers['x-opsframe'] === 'web') return;
  throw new Refusal(
    'PERMISSION_DENIED',
    "The request does not come from the web console's own page. Programs use the gRPC API.",
  );
}
