import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { Refusal } from '../../../lib/platform/refusal.ts';

const passwordLengthMin = 8;
const passwordLengthMax = 1024;
/** Each hash takes 32 MiB and a thread, so a flood of logins is refused rather than queued without end. */
const hashesWaitingMax = 64;
const cost = { N: 2 ** 15, r: 8, p: 1 };

let hashesWaiting = 0;

async function derive(password: string, salt: Buffer, parameters: typeof cost): Promise<Buffer> {
  if (hashesWaiting >= hashesWaitingMax) {
    throw new Refusal('UNAVAILABLE', 'Too many passwords are being checked. Try again shortly.');
  }
  hashesWaiting++;
  try {
    return await new Promise((resolve, reject) => {
      const options = { ...parameters, maxmem: 256 * parameters.N * parameters.r };
      // The same password can arrive composed or decomposed, depending on the keyboard.
      scrypt(password.normalize('NFKC'), salt, 32, options, (error, key) =>
        error ? reject(error) : resolve(key),
      );
    });
  } finally {
    hashesWaiting--;
  }
}

/** `scrypt:N:r:p:salt:hash`. The cost is kept with each hash, so that it can rise later. */
export async function hashPassword(password: string): Promise<string> {
  if (password.length < passwordLengthMin || password.length > passwordLengthMax) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A password has ${passwordLengthMin} to ${passwordLengthMax} characters.`,
    );
  }
  const salt = randomBytes(16);
  const hash = await derive(password, salt, cost);
  return ['scrypt', cost.N, cost.r, cost.p, salt.toString('base64'), hash.toString('base64')].join(':');
}

/** Takes as long without a stored hash as with one, so that timing does not tell which users exist. */
export async function passwordMatches(password: string, stored: string | undefined): Promise<boolean> {
  const [, N = cost.N, r = cost.r, p = cost.p, salt = '', hash = ''] = stored?.split(':') ?? [];
  const parameters = { N: Number(N), r: Number(r), p: Number(p) };
  const given = await derive(
    password.slice(0, passwordLengthMax + 1),
    Buffer.from(salt, 'base64'),
    parameters,
  );
  return stored !== undefined && timingSafeEqual(given, Buffer.from(hash, 'base64'));
}
