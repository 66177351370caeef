import { z } from 'zod';
import { Profile } from '../../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import {
  defaultProfileName,
  type ProfileRecord,
  profileSchema,
} from '../../../lib/platform/auth/profile-schema.ts';
import type { Scope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import { checked } from '../../../lib/text/schemas.ts';
import { scriptFiles } from '../users/script-loading.ts';

const profilesMax = 500;
/** The scope is in each call's token, and some gRPC clients take 8 KiB of headers. */
const scopeLengthMax = 4000;

const storedProfile = z.object({ revision: z.number(), text: z.string() });
const storing = z.union([
  z.enum(['done', 'full']),
  z.object({ conflict: z.string() }),
  z.object({ etags: z.record(z.string(), z.string()) }),
]);
const deletion = z.enum(['done', 'missing']).or(z.object({ user: z.string() }));

export type StoredProfile = ProfileRecord & { revision: number };
type Change = { request: string; actor: string };

const untouched: StoredProfile = { ...profileSchema.parse({ name: defaultProfileName }), revision: 0 };

function decoded(json: string): StoredProfile {
  const { revision, text } = storedProfile.parse(JSON.parse(json));
  return { ...profileSchema.parse(JSON.parse(text)), revision };
}

export function scopeOf(profile: ProfileRecord, isAdministrator: boolean): Scope | undefined {
  const { commands, partitions, functions, libraries, dataSets } = profile;
  const queues = profile.queues.length > 0 ? profile.queues : undefined;
  const limits = isAdministrator ? {} : { commands, partitions, functions, libraries, dataSets, queues };
  const scope = { filter: profile.filter || undefined, ...limits };
  return Object.values(scope).some(Boolean) ? scope : undefined;
}

function missing(name: string): Refusal {
  return new Refusal(
    'NOT_FOUND',
    `There is no profile ${name.slice(0, 16)}. \`opsframe profile list\` shows them.`,
  );
}

export class Profiles {
  private readonly store: Store;
  private readonly putScript: Script<
    Change & { profiles: { name: string; text: string; etag: string | undefined }[]; countMax: number },
    z.infer<typeof storing>
  >;
  private readonly deleteScript: Script<Change & { name: string }, z.infer<typeof deletion>>;

  constructor(store: Store) {
    this.store = store;
    this.putScript = store.script(scriptFiles(new URL('./scripts/put.lua', import.meta.url)), storing);
    this.deleteScript = store.script(scriptFiles(new URL('./scripts/delete.lua', import.meta.url)), deletion);
  }

  async get(name: string): Promise<StoredProfile> {
    const json = await this.store.run((redis) => redis.hget(`${this.store.prefix}profiles`, name));
    if (json !== null) return decoded(json);
    if (name === defaultProfileName) return untouched;
    throw missing(name);
  }

  async list(): Promise<StoredProfile[]> {
    const all = (await this.store.run((redis) => redis.hvals(`${this.store.prefix}profiles`))).map(decoded);
    if (!all.some(({ name }) => name === defaultProfileName)) all.push(untouched);
    return all.sort((one, other) => (one.name < other.name ? -1 : 1));
  }

  /** With `etags`, each profile must be as it was read, or else new. Gives the etags of what it stored. */
  async put(
    principal: Principal,
    requestId: string,
    given: readonly Profile[],
    etags?: Record<string, string>,
  ): Promise<Record<string, string>> {
    const profiles = given.map((message) => {
      const profile = checked(profileSchema, Profile.toJSON(message), `Profile ${message.name.slice(0, 16)}`);
      if (JSON.stringify(scopeOf(profile, false) ?? {}).length > scopeLengthMax) {
        throw new Refusal(
          'INVALID_ARGUMENT',
          `The lists of profile ${profile.name} take over ${scopeLengthMax} characters. Use patterns such as PAY*.`,
        );
      }
      return {
        name: profile.name,
        text: JSON.stringify(Profile.toJSON(Profile.create(profile))),
        etag: etags && (etags[profile.name] ?? ''),
      };
    });
    const request = requestKey(principal, 'put profiles', requestId);
    const answer = await this.putScript({ request, actor: principal.name, profiles, countMax: profilesMax });
    if (answer === 'full')
      throw new Refusal('RESOURCE_EXHAUSTED', `A site has at most ${profilesMax} profiles. Delete some.`);
    if (answer === 'done') return {};
    if ('etags' in answer) return answer.etags;
    if (!etags?.[answer.conflict])
      throw new Refusal(
        'ALREADY_EXISTS',
        `There is a profile ${answer.conflict} already. Choose another name.`,
      );
    throw new Refusal(
      'ABORTED',
      `Somebody has changed or deleted profile ${answer.conflict} since you read it, so nothing was stored. Read it again, and repeat your change.`,
      { reason: 'CHANGED_SINCE_READ' },
    );
  }

  async delete(principal: Principal, requestId: string, name: string): Promise<void> {
    if (name === defaultProfileName)
      throw new Refusal(
        'FAILED_PRECONDITION',
        'PROFILE is the default, and cannot be deleted. Change it instead.',
      );
    const request = requestKey(principal, 'delete profile', requestId);
    const answer = await this.deleteScript({ request, actor: principal.name, name });
    if (answer === 'missing') throw missing(name);
    if (answer !== 'done')
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${answer.user} has profile ${name}. Give its users another first.`,
      );
  }
}
