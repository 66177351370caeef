import { isIP } from 'node:net';
import { Profile } from '../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import {
  type ApiKey,
  type Forwarding,
  Interface,
  type LoginRequest,
  Right,
  type SecurityServiceService,
  type User,
} from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { pageSizeOf } from '../../lib/contracts/limits.ts';
import { checkedUserName, type RightName, rightNames } from '../../lib/platform/auth/principal.ts';
import type { Verified } from '../../lib/platform/auth/tokens.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Call, Handlers } from '../../lib/platform/rpc/handlers.ts';
import type { Attempts } from './attempts.ts';
import type { Audit } from './audit/audit.ts';
import type { ApiKeys, KeyRecord } from './keys/api-keys.ts';
import type { Login, Logins } from './logins.ts';
import type { Profiles } from './profiles/profiles.ts';
import type { Revoked } from './revoked.ts';
import type { SigningKeys } from './signing-keys.ts';
import { etagOf, subjectOf, type UserRecord, type Users } from './users/users.ts';

function rightsFrom(codes: readonly Right[]): RightName[] {
  const known = rightNames.filter((right) => codes.includes(Right[right]));
  if (known.length === new Set(codes).size) return known;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `One of the rights is unknown. Choose from ${rightNames.join(', ')}.`,
  );
}

function userMessage(user: UserRecord): User {
  const { name, rights, createdAt, profile, revoked } = user;
  return {
    etag: etagOf(user),
    name,
    rights: rights.map((right) => Right[right]),
    createTime: new Date(createdAt),
    profile,
    revoked,
  };
}

function keyMessage({ id, user, label, createdAt, expiresAt }: KeyRecord): ApiKey {
  const expireTime = expiresAt === undefined ? undefined : new Date(expiresAt);
  return { id, user, label, createTime: new Date(createdAt), expireTime };
}

function logIn(
  logins: Logins,
  { credential, interface: given }: LoginRequest,
  address: string,
): Promise<Login> {
  const entrance = { interface: Interface[given || Interface.API] ?? 'API', address };
  switch (credential?.$case) {
    case 'password':
      return logins.withPassword(credential.value, entrance);
    case 'apiKey':
      return logins.withApiKey(credential.value, entrance);
    case 'service':
      return logins.withServiceKey(credential.value.service, credential.value.key);
    default:
      throw new Refusal('UNAUTHENTICATED', 'The request holds no credential. Give a password or an API key.');
  }
}

async function forwardedAddress(
  { token, address }: Forwarding,
  call: Call,
  verify: Parts['verify'],
): Promise<string> {
  // The user's credential is not at fault, so this must not read as a refusal of it.
  const { principal } = await verify(token).catch(() => {
    throw new Refusal('UNAVAILABLE', "The gateway's own token has ended. Try again shortly.");
  });
  if (principal.name !== 'gateway' || !isIP(address))
    throw new Refusal('PERMISSION_DENIED', 'Only the gateway forwards an address.');
  call.requireCertificateOf('gateway');
  return address;
}

interface Parts {
  verify(token: string): Promise<Verified>;
  readonly users: Users;
  readonly keys: ApiKeys;
  readonly profiles: Profiles;
  readonly logins: Logins;
  readonly audit: Audit;
  readonly revoked: Revoked;
  readonly signingKeys: SigningKeys;
  readonly attempts: Attempts;
}

export function securityHandlers({
  users,
  keys,
  profiles,
  logins,
  audit,
  revoked,
  signingKeys,
  attempts,
  verify,
}: Parts): Handlers<typeof SecurityServiceService> {
  return {
    async login(request, call) {
      const { credential } = request;
      const address = request.forwarding
        ? await forwardedAddress(request.forwarding, call, verify)
        : call.address;
      if (credential?.$case === 'service') call.requireCertificateOf(credential.value.service);
      // A service may share its address with a guesser, and its key cannot be guessed.
      const attempt = (): Promise<Login> => logIn(logins, request, address);
      const login = await (credential?.$case === 'service' ? attempt() : attempts.limited(address, attempt));
      const { token, expiresAt, user, profile } = login;
      return {
        token,
        expireTime: new Date(expiresAt),
        user: user && userMessage(user),
        keys: login.keys,
        publicKey: login.keys?.publicKeys[0] ?? '',
        jobTokenKey: login.keys?.jobTokenKeys[0] ?? Buffer.alloc(0),
        profile: profile && Profile.create(profile),
        revoked: user ? [] : await revoked.read(),
      };
    },
    async delegate({ user: name, siteWork }) {
      const { token, expiresAt, user } = await logins.delegated(name.toUpperCase(), siteWork);
      return { token, user: userMessage(user), expireTime: new Date(expiresAt) };
    },

    createUser: async ({ requestId, name, password, rights, profile }, { principal }) => ({
      user: userMessage(
        await users.create(principal, requestId, { name, password, rights: rightsFrom(rights), profile }),
      ),
    }),
    getUser: async ({ name }, { principal }) => ({
      user: userMessage(
        await users.get(principal.kind === 'service' ? checkedUserName(name) : subjectOf(principal, name)),
      ),
    }),
    async listUsers({ pageSize, pageToken }) {
      const page = await users.list(pageSizeOf(pageSize), pageToken);
      return { users: page.users.map(userMessage), nextPageToken: page.cursor };
    },
    setRights: async ({ requestId, name, rights }, { principal }) => ({
      user: userMessage(
        await users.setRights(principal, requestId, checkedUserName(name), rightsFrom(rights)),
      ),
    }),
    alterUser: async ({ requestId, name, profile, revoked, etag, rights, newPassword }, { principal }) => ({
      user: userMessage(
        await users.alter(principal, requestId, checkedUserName(name), {
          profile: profile?.toUpperCase(),
          revoked,
          etag,
          rights: rights && rightsFrom(rights.rights),
          newPassword,
        }),
      ),
    }),
    async setPassword(request, { principal }) {
      await users.setPassword(principal, request.requestId, subjectOf(principal, request.name), request);
      return {};
    },
    async deleteUser({ requestId, name }, { principal }) {
      await users.delete(principal, requestId, checkedUserName(name));
      return {};
    },

    async createApiKey({ requestId, user, label, expireTime }, { principal }) {
      const given = { user: subjectOf(principal, user), label, expiresAt: expireTime?.getTime() };
      const { key, secret } = await keys.create(principal, requestId, given);
      return { key: keyMessage(key), secret };
    },
    listApiKeys: async ({ user }, { principal }) => ({
      keys: (await keys.list((await users.get(subjectOf(principal, user))).name)).map(keyMessage),
    }),
    async revokeApiKey({ requestId, user, id }, { principal }) {
      await keys.revoke(principal, requestId, subjectOf(principal, user), id);
      return {};
    },

    putProfiles: async (request, { principal }) => ({
      etags: await profiles.put(principal, request.requestId, request.profiles, request.etags?.byName),
    }),
    async listProfiles() {
      const all = await profiles.list();
      return {
        profiles: all.map((profile) => Profile.create(profile)),
        etags: Object.fromEntries(all.map(({ name, revision }) => [name, String(revision)])),
      };
    },
    deleteProfile: ({ requestId, name }, { principal }) =>
      profiles.delete(principal, requestId, name.toUpperCase()).then(() => ({})),

    watchRevocations: (_request, { principal, signal }) => revoked.watch(signingKeys, principal.name, signal),
    reportRefusal: (call) => audit.refused(call).then(() => ({})),
  };
}
