import { rmSync } from 'node:fs';
import { fieldsOf, type Home } from '../../installation/home.ts';
import { remoteInstallation } from './endpoints.ts';

/** A sign-in is an API key of its own, so the password is not kept and a logout can revoke it. */
export interface SavedLogin {
  user: string;
  keyId: string;
  apiKey: string;
}

/** One file for each installation, so that a key is only ever sent to the one that made it. */
function fileName(): string {
  const remote = remoteInstallation();
  return remote ? `secrets/login-${encodeURIComponent(remote)}.json` : 'secrets/login.json';
}

export function savedLogin(home: Home): SavedLogin | undefined {
  const { user, keyId, apiKey } = fieldsOf(home.readJson(fileName()));
  return typeof apiKey === 'string' ? { user: String(user), keyId: String(keyId), apiKey } : undefined;
}

export function saveLogin(home: Home, login: SavedLogin): void {
  home.create();
  home.write(fileName(), `${JSON.stringify(login)}\n`);
}

export function forgetLogin(home: Home): void {
  rmSync(home.path(fileName()), { force: true });
}
