import {
  createHash,
  createHmac,
  createPrivateKey,
  createPublicKey,
  type KeyObject,
  timingSafeEqual,
} from 'node:crypto';
import { z } from 'zod';
import type { VerifyingKeys } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Environment } from '../../lib/platform/config/environment.ts';

const variable = 'OPSFRAME_SIGNING_KEY';
const untrusted = ['partition', 'gateway'];

/** A signing key, and the secrets that follow from it. */
class SigningKey {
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

const signingKeySetting = parsed('Ed25519 private keys in PEM', (text) => {
  const keys = text.split(/(?=-----BEGIN )/).map((pem) => createPrivateKey(pem));
  const [first, ...others] = keys.map((key) => new SigningKey(key));
  return first && keys.every((key) => key.asymmetricKeyType === 'ed25519') ? { first, others } : undefined;
});

/** The first key signs, and all verify. The next key is among them before its turn, so a rotation stops nobody. */
export class SigningKeys {
  private keys: { first: SigningKey; others: SigningKey[] };
  private text: string;
  private readonly environment: Environment;
  private readonly listeners = new Set<() => void>();

  constructor(environment: Environment) {
    this.environment = environment;
    this.text = environment.read(variable, z.string());
    this.keys = environment.read(variable, signingKeySetting);
  }

  get current(): SigningKey {
    return this.keys.first;
  }

  verifying(service: string): VerifyingKeys {
    const all = [this.keys.first, ...this.keys.others];
    return {
      publicKeys: all.map((key) => key.publicKeyPem),
      jobTokenKeys: untrusted.includes(service) ? [] : all.map((key) => key.derive('job tokens')),
    };
  }

  /** Returns how to stop listening. */
  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  reread(): void {
    const text = this.environment.read(variable, z.string());
    if (text === this.text) return;
    this.keys = this.environment.read(variable, signingKeySetting);
    this.text = text;
    for (const listener of this.listeners) listener();
  }
}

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
