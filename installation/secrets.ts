import { createHash, generateKeyPairSync, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { services } from './catalog.ts';
import type { Home } from './home.ts';

/** The NATS user for programs outside Opsframe. It subscribes to public subjects and publishes nothing. */
export const subscriberUser = 'subscriber';

/** The Redis and NATS user for the site's own tools, such as backups. No service has its password. */
export const maintenanceUser = 'maintenance';

export const adminUser = 'ADMIN';
export const adminPasswordSecret = 'admin-password';

/** A random secret, made on first use. Hexadecimal, so it needs no quoting in a URL or a server's file. */
export function secret(home: Home, name: string): string {
  return home.readOrCreate(`secrets/${name}`, () => randomBytes(24).toString('hex')).trim();
}

export function secretFile(home: Home, name: string): string {
  secret(home, name);
  return home.path('secrets', name);
}

const signingKeys = 'secrets/signing-key.pem';

function newSigningKey(): string {
  return generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** The key that signs, the next one, and after a rotation the previous one. */
export function signingKeyFile(home: Home): string {
  home.readOrCreate(signingKeys, () => newSigningKey() + newSigningKey());
  return home.path(signingKeys);
}

/** False if the file had no next key. It has one now, which every service must learn before its turn. */
export function rotateSigningKey(home: Home): boolean {
  const [current = '', next] = readFileSync(signingKeyFile(home), 'utf8').split(/(?=-----BEGIN )/);
  home.write(signingKeys, next ? next + newSigningKey() + current : current + newSigningKey());
  return next !== undefined;
}

export function serviceKeyHashes(home: Home): string {
  const others = services.filter(({ name }) => name !== 'security');
  return JSON.stringify(
    Object.fromEntries(others.map(({ name }) => [name, sha256(secret(home, `${name}-key`))])),
  );
}

export function serverPassword(home: Home, server: 'redis' | 'nats', user: string): string {
  return secret(home, `${server}-${user}`);
}

export function serverUrl(home: Home, server: 'redis' | 'nats', user: string, address: string): string {
  return `${server}://${user}:${serverPassword(home, server, user)}@${address}`;
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export const sealingKeys = 'secrets/sealing-key';

const newSealingKey = (): string => `${randomBytes(32).toString('hex')}\n`;

/** The keys that seal jobs' secrets. The first seals, and all open. */
export function sealingKeyFile(home: Home): string {
  home.readOrCreate(sealingKeys, newSealingKey);
  return home.path(sealingKeys);
}

/** Puts a new key first. The older ones stay, since stored secrets need them until they are resealed. */
export function addSealingKey(home: Home): void {
  home.write(sealingKeys, newSealingKey() + readFileSync(sealingKeyFile(home), 'utf8'));
}

export function dropOldSealingKeys(home: Home): void {
  home.write(sealingKeys, `${readFileSync(sealingKeyFile(home), 'utf8').split('\n')[0]}\n`);
}
