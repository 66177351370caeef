import { parse, serialize } from 'cookie';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Interface } from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import type { Gateway } from '../gateway.ts';
import { type SignInOrigin, signInLifeMs, type Visitor } from '../visitors.ts';

const credentials = z.union([
  z.object({ ticket: z.string() }),
  z.object({ user: z.string(), password: z.string(), newPassword: z.string().optional() }),
]);

/** Browsers share a host's cookies among its ports, and two homes may be on one host. */
const cookieName = ({ port }: FastifyRequest): string => `opsframe${port || ''}`;

const originOf = ({ ip }: FastifyRequest): SignInOrigin => ({
  interface: Interface.WEB,
  address: ip.replace(/^::ffff:(?=\d+\.)/, ''),
});

export function visitorOf({ visitors }: Gateway, request: FastifyRequest): Visitor {
  const key = parse(request.headers.cookie ?? '')[cookieName(request)];
  if (!key) throw new Refusal('UNAUTHENTICATED', 'Sign in first.');
  return visitors.withKey(key, originOf(request));
}

/** An empty key removes the cookie, so that a stale one is not tried again and again. */
export function setCookie(request: FastifyRequest, reply: FastifyReply, key: string): void {
  const secure = request.headers.origin?.startsWith('https:') ?? false;
  const options = {
    httpOnly: true,
    sameSite: 'strict',
    secure,
    path: '/api',
    maxAge: key ? signInLifeMs / 1000 : 0,
  } as const;
  reply.header('set-cookie', serialize(cookieName(request), key, options));
}

export function serveSignIn(app: FastifyInstance, gateway: Gateway): void {
  const { visitors } = gateway;

  app.post('/api/sign-in', async (request, reply) => {
    const given = credentials.parse(request.body);
    const origin = originOf(request);
    const visitor = await ('ticket' in given
      ? visitors.redeem(given.ticket, origin)
      : visitors.signIn({ $case: 'password', value: given }, origin));
    setCookie(request, reply, visitor.key);
    return {};
  });

  app.post('/api/sign-out', async (request, reply) => {
    await visitors.signOut(visitorOf(gateway, request)).catch((error: unknown) => {
      if (!isRefusal(error, 'UNAUTHENTICATED')) throw error;
    });
    setCookie(request, reply, '');
    return {};
  });
}
