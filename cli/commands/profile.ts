import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { FileKind } from '../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import { Profile } from '../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import { type ProfileRecord, profilesFile } from '../../lib/platform/auth/profile-schema.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printTable, progress } from '../../lib/terminal/output.ts';
import { nameMatches } from '../../lib/text/generic-names.ts';
import { openSession, retryOverRestart, type Session } from '../client/session.ts';
import { printDefinitions, readDefinitions } from '../rules/text-form.ts';

async function allProfiles(): Promise<Profile[]> {
  return (await (await openSession()).security.listProfiles({}, retryOverRestart)).profiles;
}

export async function list(options: JsonOption): Promise<void> {
  const profiles = await allProfiles();
  if (options.json) return printJson({ profiles });
  const rows = profiles.map(({ name, admin, filter, description }) => [
    name,
    admin ? 'YES' : '',
    filter,
    description,
  ]);
  return printTable(['PROFILE', 'ADMIN', 'FILTER', 'DESCRIPTION'], rows);
}

export async function exportProfiles(name: string | undefined, options: JsonOption): Promise<void> {
  const profiles = (await allProfiles()).filter((profile) => !name || profile.name === name.toUpperCase());
  if (profiles.length === 0)
    throw new Failure(`there is no profile ${name}. \`opsframe profile list\` shows them.`);
  await printDefinitions({ profiles: profiles.map((profile) => Profile.toJSON(profile)) }, options.json);
}

/** Names that mean nothing to the console now. They are stored all the same, since their files may follow. */
async function doubtsAbout(session: Session, profiles: ProfileRecord[]): Promise<string[]> {
  const once = { outageMsMax: 0 };
  const { verbs } = await session.connect(ConsoleServiceService, 'console').getSession({}, once);
  const { files } = await session.connect(AutomationServiceService, 'console').listFiles({}, once);
  const words = verbs.flatMap(({ name, shortForms }) => [name, ...shortForms]);
  return profiles.flatMap(({ name, commands, filter }) => [
    ...[...(commands?.allow ?? []), ...(commands?.deny ?? [])]
      .filter((pattern) => !words.some((word) => nameMatches(pattern, word)))
      .map((pattern) => `${name} names the command ${pattern}, and HELP lists none such.`),
    ...(filter && !files.some((file) => file.kind === FileKind.FILTER && file.name === filter)
      ? [`${name} has the filter ${filter}, which is not stored. Until it is, its users can read nothing.`]
      : []),
  ]);
}

export async function apply(path: string, options: JsonOption): Promise<void> {
  const { profiles } = await readDefinitions(path, profilesFile, 'docs/security.md');
  if (profiles.length === 0)
    throw new Failure(`${path} has no profiles. \`opsframe profile export\` shows the form.`);
  const session = await openSession();
  await session.security.putProfiles(
    { requestId: '', profiles: profiles.map((profile) => Profile.create(profile)) },
    retryOverRestart,
  );

  const names = profiles.map(({ name }) => name);
  progress(
    `Stored: ${names.join(', ')}. Give one to a user with: opsframe user alter USER --profile ${names[0]}`,
  );
  for (const doubt of await doubtsAbout(session, profiles).catch(() => [])) progress(`Warning: ${doubt}`);
  if (options.json) await printJson({ names });
}

export async function remove(name: string, options: JsonOption): Promise<void> {
  await (await openSession()).security.deleteProfile({ requestId: '', name }, retryOverRestart);
  progress(`Profile ${name.toUpperCase()} is deleted.`);
  if (options.json) await printJson({ name: name.toUpperCase() });
}
