import {
  createHash,
  createHmac,
  createPrivateKey,
  createPublicKey,
  type KeyObject,
  timingSafeEqual,
} from 'node:crypto';
import { z } from 'zod';

/** The installation's signing key, and the secrets that follow from it. */
export class SigningKey {
  readonly privateKey: KeyObject;
  readonly publicKeyPem: string;

  constructor(privateKey: KeyObject) {
    this.privateKey = privateKey;
    this.publicKeyPem = createPublicKey(privateKey).export({ type: 'spki', format: 'pem' }).toString();
  }

  /** The same for every replica, and of no use in finding the key or another purpose's secret. */
  derive(purpose: string): Buffer {
    return createHmac('sha256', this.privateKey.export({ type: 'pkcs8', format: 'der' }))
      .update(purpose)
      .digest();
  }
}

function parsed<T>(expected: string, parse: (text: string) => T | undefined): z.ZodType<T> {
  return z.string().transform((text, context) => {
    try {
      const value = parse(text);
      if (value !== undefined) return value;
    } catch {
      // The parser's own message could quote the secret.
    }
    context.addIssue(`expected ${expected}`);
    return z.NEVER;
  });
}

export const signingKeySetting = parsed('an Ed25519 private key in PEM', (pem) => {
  const key = createPrivateKey(pem);
  return key.asymmetricKeyType === 'ed25519' ? new SigningKey(key) : undefined;
});

export const serviceKeyHashesSetting = parsed('a JSON object of service names and SHA-256 hashes', (json) => {
  const hashes = z.record(z.string().regex(/^[a-z]+$/), z.string().regex(/^[0-9a-f]{64}$/));
  return new Map(Object.entries(hashes.parse(JSON.parse(json))));
});

/** Enough for a long random secret, which cannot be guessed as a password can. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function secretMatches(secret: string, hash: string | undefined): boolean {
  return hash !== undefined && timingSafeEqual(Buffer.from(hashSecret(secret)), Buffer.from(hash));
}
