import {
  type Metadata,
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import { merged } from '../merged.ts';
import { messageOf, Refusal } from '../refusal.ts';
import { statusOf } from '../rpc/status.ts';
import { certificateName, ownCertificates } from '../tls.ts';
import type { RefusalReporter } from './refusal-reports.ts';
import { authorize, ruleFor } from './rights-table.ts';
import type { TokenVerifier, Verified } from './tokens.ts';

export interface Caller extends Verified {
  readonly token: string;
}

const callers = new WeakMap<Metadata, Caller>();

/** Undefined for a public RPC. */
export function callerOf(metadata: Metadata): Caller | undefined {
  return callers.get(metadata);
}

function bearerToken(metadata: Metadata): string {
  const [header] = metadata.get('authorization');
  if (typeof header === 'string' && /^bearer /i.test(header)) return header.slice('bearer '.length);
  throw new Refusal(
    'UNAUTHENTICATED',
    'The call has no token. Send "authorization: Bearer TOKEN", from Login or `opsframe token`.',
    { reason: 'TOKEN_MISSING' },
  );
}

/** Under TLS, a service's key or token is of no use without that service's certificate. */
export function requireCertificateOf(
  service: string,
  call: Pick<ServerInterceptingCall, 'getAuthContext'>,
): void {
  if (!ownCertificates()) return;
  const name = certificateName(service);
  if (call.getAuthContext().sslPeerCertificate?.subjectaltname?.split(', ').includes(`DNS:${name}`)) return;
  throw new Refusal(
    'UNAUTHENTICATED',
    `The service ${service} must call with a certificate for ${name}. Check its OPSFRAME_TLS_DIRECTORY.`,
  );
}

/** The one gate of every service: no handler sees a call that this has not admitted. */
export function authInterceptor(verifier: TokenVerifier, report: RefusalReporter): ServerInterceptor {
  async function admit(
    metadata: Metadata,
    path: string,
    call: ServerInterceptingCallInterface,
  ): Promise<void> {
    const token = bearerToken(metadata);
    const verified = await verifier.verify(token);
    if (verified.principal.kind === 'service') requireCertificateOf(verified.principal.name, call);
    try {
      authorize(verified.principal, path);
    } catch (error) {
      report(verified.principal, path, messageOf(error));
      throw error;
    }
    callers.set(metadata, merged(verified, { token }));
  }

  return ({ path }, call) => {
    if (ruleFor(path) === 'public') return new ServerInterceptingCall(call);

    return new ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMetadata: (metadata, next) => {
            admit(metadata, path, call).then(
              () => next(metadata),
              (error: unknown) => call.sendStatus(statusOf(error)),
            );
          },
        }),
    });
  };
}
