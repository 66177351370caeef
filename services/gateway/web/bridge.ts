// POST /api/SERVICE/METHOD is that RPC, with the visitor's token. A stream's answer is a line of JSON for each message.
import { once } from 'node:events';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { isRefusal, messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { type Method, methodsOf } from '../../../lib/platform/rpc/definition.ts';
import { contracts } from '../backends.ts';
import type { Gateway } from '../gateway.ts';
import { webCalls } from './calls/table.ts';
import { commonHeaders } from './guards.ts';
import { encodeJson } from './json.ts';
import { setCookie, visitorOf } from './sign-in.ts';

/** A deck in base64, or with every line end escaped. */
const callBytesMax = 2 * deckBytesMax;
/** Keeps proxies from closing a quiet stream, and lets the page notice a dead one. */
const heartbeatMs = 10_000;
/** A page never needs these, and with them a script could make itself a lasting credential. */
const withheld = ['login', 'createApiKey'];

type Stub = (request: unknown, options: CallOptions) => Promise<object> & AsyncGenerator<object>;
type Codec = { fromPartial(given: unknown): object };

function requestFor(messages: object, name: string, method: Method, body: unknown): object {
  const codec: Codec = Reflect.get(messages, `${name.replace(/^./, (first) => first.toUpperCase())}Request`);
  try {
    const request = codec.fromPartial(body);
    method.requestSerialize(request);
    return request;
  } catch (error) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A value in the request does not fit its field: ${messageOf(error)}`,
    );
  }
}

export function signalOf({ service }: Gateway, { raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  service.stopping.addEventListener('abort', abort);
  raw.once('close', () => {
    service.stopping.removeEventListener('abort', abort);
    abort();
  });
  return controller.signal;
}

/** The last line says how it ended, so that a stream that was cut does not look whole. */
async function relay(
  reply: FastifyReply,
  signal: AbortSignal,
  run: (send: (message: object) => Promise<void>) => Promise<void>,
): Promise<void> {
  const { raw } = reply.hijack();
  raw
    .writeHead(200, { ...commonHeaders, 'content-type': 'application/x-ndjson', 'x-accel-buffering': 'no' })
    .flushHeaders();
  const heartbeat = setInterval(() => raw.write('\n'), heartbeatMs);
  const ending = await run(async (message) => {
    if (!raw.write(`${encodeJson({ message })}\n`)) await once(raw, 'drain', { signal });
  }).then(
    () => ({ code: 'OK' }),
    (error: unknown) => ({
      code: error instanceof Refusal && !signal.aborted ? error.code : 'UNAVAILABLE',
      text: messageOf(error),
      reason: error instanceof Refusal ? error.reason : undefined,
    }),
  );
  clearInterval(heartbeat);
  raw.end(`${encodeJson({ ending })}\n`);
}

export function serveCalls(app: FastifyInstance, gateway: Gateway): void {
  const options = {
    bodyLimit: callBytesMax,
    // Before a large body is read.
    async onRequest(request: FastifyRequest, reply: FastifyReply): Promise<void> {
      await visitorOf(gateway, request)
        .call(async () => undefined)
        .catch((error: unknown) => {
          if (isRefusal(error, 'UNAUTHENTICATED')) setCookie(request, reply, '');
          throw error;
        });
    },
  };

  for (const [name, call] of Object.entries(webCalls)) {
    app.post(`/api/web/${name}`, options, (request, reply) => {
      const visitor = visitorOf(gateway, request);
      return visitor.call(
        (calling) => call(request.body, { ...gateway, visitor, calling }),
        signalOf(gateway, reply),
      );
    });
  }

  for (const [service, { definition, messages }] of Object.entries(contracts)) {
    for (const [name, method] of methodsOf(definition).filter(
      ([name, { requestStream }]) => !requestStream && !withheld.includes(name),
    )) {
      const stub: Stub = Reflect.get(Reflect.get(gateway.backends, service), name);
      app.post(`/api/${service}/${name}`, options, (request, reply) => {
        const [visitor, signal] = [visitorOf(gateway, request), signalOf(gateway, reply)];
        const given = requestFor(messages, name, method, request.body);
        if (!method.responseStream) return visitor.call((calling) => stub(given, calling), signal);
        return relay(reply, signal, (send) =>
          visitor.call(async (calling) => {
            for await (const message of stub(given, calling)) await send(message);
          }, signal),
        );
      });
    }
  }
}
