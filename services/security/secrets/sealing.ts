/** Seals secrets' values with AES-256-GCM. The keys come from a file, so a copy of Redis alone reveals nothing. */
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Environment } from '../../../lib/platform/config/environment.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';

const variable = 'OPSFRAME_SEALING_KEY';
const nonceBytes = 12;
const tagBytes = 16;

const keyList = z
  .string()
  .regex(/^[0-9a-f]{64}(\s+[0-9a-f]{64})*$/, 'expected keys of 64 hexadecimal digits, one on each line')
  .optional();

export interface Sealed {
  readonly keyId: string;
  /** The nonce, the tag and the ciphertext, in base64. */
  readonly data: string;
}

function idOf(key: Buffer): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 12);
}

/** The first key of the file seals, and every key opens. The file is read on each use, so a rotation needs no restart. */
export class Sealing {
  private readonly environment: Environment;

  constructor(environment: Environment) {
    this.environment = environment;
  }

  get currentKeyId(): string {
    return idOf(this.keys()[0]);
  }

  /** The name is authenticated too, so that one secret's value cannot be put in another's record. */
  seal(name: string, value: Buffer): Sealed {
    const [key] = this.keys();
    const nonce = randomBytes(nonceBytes);
    const cipher = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(name));
    const text = Buffer.concat([cipher.update(value), cipher.final()]);
    return { keyId: idOf(key), data: Buffer.concat([nonce, cipher.getAuthTag(), text]).toString('base64') };
  }

  open(name: string, { keyId, data }: Sealed): Buffer {
    const key = this.keys().find((each) => idOf(each) === keyId);
    const lost = (cause: string): Refusal =>
      new Refusal('FAILED_PRECONDITION', `Secret ${name} ${cause}, or set the secret again.`, {
        reason: 'SECRET_UNAVAILABLE',
      });
    if (!key) throw lost(`was sealed with key ${keyId}, which the sealing key file lacks. Put that key back`);

    try {
      const bytes = Buffer.from(data, 'base64');
      const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, nonceBytes));
      decipher.setAAD(Buffer.from(name)).setAuthTag(bytes.subarray(nonceBytes, nonceBytes + tagBytes));
      return Buffer.concat([decipher.update(bytes.subarray(nonceBytes + tagBytes)), decipher.final()]);
    } catch {
      throw lost('is damaged. Restore a backup');
    }
  }

  private keys(): [Buffer, ...Buffer[]] {
    const lines = this.environment.read(variable, keyList)?.split(/\s+/) ?? [];
    const [first, ...others] = lines.map((line) => Buffer.from(line, 'hex'));
    if (first) return [first, ...others];
    throw new Refusal(
      'FAILED_PRECONDITION',
      `The security service has no sealing key. Run \`opsframe init\` on the site again and deploy it, or set ${variable}_FILE.`,
    );
  }
}
