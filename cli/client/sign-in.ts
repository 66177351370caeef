import { hostname } from 'node:os';
import { type Home, signedInMarker } from '../../installation/home.ts';
import { adminPasswordSecret, adminUser, secret } from '../../installation/secrets.ts';
import {
  CreateApiKeyRequest,
  Interface,
  SecurityServiceService,
} from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { connect } from '../../lib/platform/rpc/client.ts';
import { serviceAddress } from './endpoints.ts';
import { type SavedLogin, saveLogin } from './saved-login.ts';
import { retryOverRestart } from './session.ts';

/** Trades a password for a key, and saves the key. */
export async function signIn(
  home: Home,
  address: string,
  user: string,
  password: string,
  newPassword?: string,
): Promise<SavedLogin> {
  const security = connect(SecurityServiceService, address);
  try {
    const { token } = await security.login(
      { credential: { $case: 'password', value: { user, password, newPassword } }, interface: Interface.CLI },
      retryOverRestart,
    );
    const request = CreateApiKeyRequest.create({ label: `opsframe login on ${hostname().slice(0, 40)}` });
    const made = await security.createApiKey(request, { ...retryOverRestart, token });

    const login = { user: made.key?.user ?? user, keyId: made.key?.id ?? '', apiKey: made.secret };
    saveLogin(home, login);
    return login;
  } finally {
    security.close();
  }
}

export async function signInAdministratorOnce(home: Home): Promise<void> {
  if (home.read(signedInMarker) !== undefined) return;
  await signIn(home, serviceAddress(home, 'security'), adminUser, secret(home, adminPasswordSecret));
  home.write(signedInMarker, '');
}
