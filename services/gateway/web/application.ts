import type { RequestListener } from 'node:http';
import { fastify } from 'fastify';
import { ZodError } from 'zod';
import { ScheduleError } from '../../../lib/calendar/index.ts';
import { Refusal, type RefusalCode } from '../../../lib/platform/refusal.ts';
import { RecordError } from '../../../lib/records/format.ts';
import type { Gateway } from '../gateway.ts';
import { serveAssets } from './assets.ts';
import { serveCalls } from './bridge.ts';
import { serveDownloads } from './downloads.ts';
import { checkHost, checkOrigin, commonHeaders } from './guards.ts';
import { decodeJson, encodeJson } from './json.ts';
import { serveSignIn } from './sign-in.ts';
import { serveUploads } from './uploads.ts';

const bodyBytesMax = 64 * 1024;
const wrongAddress =
  'This address cannot be read: it is too long, or has a % that begins no whole code. Copy it again, and write a % itself as %25.\n';

const statuses: Partial<Record<RefusalCode, number>> = {
  UNAUTHENTICATED: 401,
  PERMISSION_DENIED: 403,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  ABORTED: 409,
  RESOURCE_EXHAUSTED: 429,
  INTERNAL: 500,
  UNAVAILABLE: 503,
  DEADLINE_EXCEEDED: 504,
};

function asRefusal(error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (error instanceof ZodError)
    return new Refusal('INVALID_ARGUMENT', `${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}`);
  if (!(error instanceof Error)) return undefined;
  if (error instanceof ScheduleError) return error.asRefusal();
  // Faults of the languages' readers and of HTTP itself, whose words are meant for the user.
  const isUsers =
    error.name === 'NotTextError' ||
    error instanceof RecordError ||
    ('statusCode' in error && Number(error.statusCode) < 500);
  return isUsers ? new Refusal('INVALID_ARGUMENT', error.message) : undefined;
}

export async function createApplication(gateway: Gateway, listen: string): Promise<RequestListener> {
  const { site, log } = gateway.service;
  const app = fastify({
    bodyLimit: bodyBytesMax,
    trustProxy: site.web.proxies.length > 0 && site.web.proxies,
    // The router's own refusals come before any hook, and mostly to someone who has typed or pasted an address.
    frameworkErrors(_error, _request, { raw }) {
      raw.writeHead(400, { ...commonHeaders, 'content-type': 'text/plain; charset=utf-8' }).end(wrongAddress);
    },
  });

  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    'application/json',
    { parseAs: 'string' },
    async (_request: unknown, text: string) => decodeJson(text),
  );
  app.setReplySerializer(encodeJson);
  app.addHook('onRequest', async ({ headers, method }, reply) => {
    reply.headers(commonHeaders);
    checkHost(headers, listen, site.web.url);
    if (method !== 'GET' && method !== 'HEAD') checkOrigin(headers, site.web.url);
  });
  app.setErrorHandler((error, request, reply) => {
    const refusal = asRefusal(error);
    if (!refusal) log.error({ err: error, route: request.routeOptions.url }, 'a web request failed');
    const { code, message, reason, field, line, faults } =
      refusal ?? new Refusal('INTERNAL', 'The gateway failed. Its log has the cause.');
    return reply
      .status(statuses[code] ?? 400)
      .type('application/json')
      .send({ code, message, reason, field, line, faults });
  });

  serveSignIn(app, gateway);
  serveCalls(app, gateway);
  serveDownloads(app, gateway);
  serveUploads(app, gateway);
  serveAssets(app);
  await app.ready();
  return (request, response) => app.routing(request, response);
}
