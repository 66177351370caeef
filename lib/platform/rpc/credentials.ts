/** gRPC's credentials, from certificates that may change while they are in use. */
import { type ChannelCredentials, credentials, experimental, ServerCredentials } from '@grpc/grpc-js';
import type { Certificates } from '../tls.ts';

/** Asks every client for a certificate but admits one without: users show a token alone, and services both. */
class FollowingCredentials extends ServerCredentials {
  constructor(certificates: Certificates) {
    super({ requestCert: true, rejectUnauthorized: false });
    certificates.follow(() => {
      const { ca, identity } = certificates.current;
      this.updateSecureContextOptions({ ca, ...identity, minVersion: 'TLSv1.2' });
    });
  }

  _equals(other: ServerCredentials): boolean {
    return other === this;
  }
}

export function serverCredentials(certificates: Certificates | undefined): ServerCredentials {
  return certificates ? new FollowingCredentials(certificates) : ServerCredentials.createInsecure();
}

export function channelCredentials(certificates: Certificates | undefined): ChannelCredentials {
  if (!certificates) return credentials.createInsecure();

  const stops = new Map<unknown, () => void>();
  const remove = (listener: unknown): void => {
    stops.get(listener)?.();
    stops.delete(listener);
  };
  const provider: experimental.CertificateProvider = {
    addCaCertificateListener(listener) {
      stops.set(
        listener,
        certificates.follow(() => listener({ caCertificate: certificates.current.ca })),
      );
    },
    addIdentityCertificateListener(listener) {
      const tell = (): void => {
        const { identity } = certificates.current;
        listener(identity ? { certificate: identity.cert, privateKey: identity.key } : null);
      };
      stops.set(listener, certificates.follow(tell));
    },
    removeCaCertificateListener: remove,
    removeIdentityCertificateListener: remove,
  };
  return experimental.createCertificateProviderChannelCredentials(
    provider,
    certificates.current.identity ? provider : null,
  );
}
