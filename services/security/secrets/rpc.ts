import type {
  Secret,
  SecretServiceService,
} from '../../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { pageSizeOf } from '../../../lib/contracts/limits.ts';
import { secretBytesMin } from '../../../lib/job/secret-limits.ts';
import { checkedUserName } from '../../../lib/platform/auth/principal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { SecretDescription, Secrets } from './secrets.ts';

function secretMessage(secret: SecretDescription): Secret {
  return {
    name: secret.name,
    owner: secret.owner.name,
    users: secret.users.map(({ name }) => name).sort(),
    createTime: new Date(secret.createdAt),
    updateTime: new Date(secret.updatedAt),
    updatedBy: secret.updatedBy,
    lastUseTime: secret.lastUsedAt === undefined ? undefined : new Date(secret.lastUsedAt),
    etag: secret.etag,
  };
}

function warningsAbout(value: Buffer): string[] {
  const lines = value.toString('latin1').split('\n');
  const short = lines.flatMap((line, index) =>
    /\w/.test(line) && line.trim().length < secretBytesMin ? [index + 1] : [],
  );
  if (short.length === 0) return [];
  const which = `${short.length === 1 ? 'Line' : 'Lines'} ${short.slice(0, 10).join(', ')}`;
  return [
    `${which} of the value: under ${secretBytesMin} characters, so masked only as part of the whole value.`,
  ];
}

export function secretHandlers(secrets: Secrets): Handlers<typeof SecretServiceService> {
  return {
    async setSecret({ requestId, ...given }, { principal }) {
      const secret = await secrets.set(principal, requestId, given);
      const created = secret.createdAt === secret.updatedAt;
      return { secret: secretMessage(secret), created, warnings: warningsAbout(given.value) };
    },
    async listSecrets({ pageSize, pageToken }, { principal }) {
      const page = await secrets.list(principal, pageSizeOf(pageSize), pageToken);
      return { secrets: page.secrets.map(secretMessage), nextPageToken: page.cursor };
    },
    async deleteSecret({ requestId, name, etag }, { principal }) {
      await secrets.delete(principal, requestId, name, etag);
      return {};
    },
    grantSecret: async ({ requestId, name, user, revoke }, { principal }) => ({
      secret: secretMessage(
        await secrets.grant(principal, requestId, { name, user: checkedUserName(user), revoke }),
      ),
    }),
    resealSecrets: async (_request, { principal }) => ({ resealed: await secrets.reseal(principal) }),
    openSecrets: async ({ user, names, job }) => ({ values: await secrets.open(user, names, job) }),
  };
}
