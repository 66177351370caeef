import { allOf } from '../../lib/client/pages.ts';
import { Right, type User } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { pageSizeMax } from '../../lib/contracts/limits.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, localTime, printJson, printTable, progress } from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { type PasswordOptions, readPasswords } from '../password.ts';
import { member } from '../values.ts';

interface RightsOptions extends JsonOption {
  rights?: string;
  profile?: string;
}

export async function add(
  name: string,
  options: RightsOptions & PasswordOptions & { password: boolean },
): Promise<void> {
  const rights = parseRights(options.rights ?? 'SUBMIT');
  const { security } = await openSession();
  const [password = ''] = options.password ? await readPasswords(['New password'], options) : [];

  const { user } = await security.createUser(
    { requestId: '', name, password, rights, profile: options.profile },
    retryOverRestart,
  );
  await printUser(user, options);
}

export async function list(options: JsonOption): Promise<void> {
  const { security } = await openSession();
  const users = await allOf(
    (pageToken) => security.listUsers({ pageSize: pageSizeMax, pageToken }, retryOverRestart),
    (page) => page.users,
  );

  await (options.json ? printJson({ users: users.map(userJson) }) : printUsers(users));
}

export async function show(name: string | undefined, options: JsonOption): Promise<void> {
  const { security } = await openSession();
  await printUser((await security.getUser({ name: name ?? '' }, retryOverRestart)).user, options);
}

export async function alter(
  name: string,
  options: RightsOptions & { revoke?: true; resume?: true },
): Promise<void> {
  const { profile, revoke, resume } = options;
  if (revoke && resume) throw new Failure('give either --revoke or --resume.');
  const revoked = revoke ?? (resume && false);
  const altersUser = profile !== undefined || revoked !== undefined;
  if (options.rights === undefined && !altersUser)
    throw new Failure('say what to alter, such as --rights SUBMIT,HOST.');
  const rights = options.rights === undefined ? undefined : parseRights(options.rights);

  const { security } = await openSession();
  const change = { requestId: '', name, profile, revoked, rights: rights && { rights } };
  await printUser((await security.alterUser(change, retryOverRestart)).user, options);
}

export async function passwd(
  given: string | undefined,
  options: PasswordOptions & JsonOption,
): Promise<void> {
  const { security } = await openSession();
  const self = (await security.getUser({ name: '' }, retryOverRestart)).user?.name ?? '';
  const name = given?.toUpperCase() ?? self;

  const answers = await readPasswords(
    name === self ? ['Current password', 'New password'] : ['New password'],
    options,
  );
  const [newPassword = '', currentPassword = ''] = answers.reverse();
  await security.setPassword({ requestId: '', name, currentPassword, newPassword }, retryOverRestart);

  progress(`The password of ${name} is changed.`);
  if (options.json) await printJson({ name });
}

export async function remove(name: string, options: JsonOption): Promise<void> {
  const { security } = await openSession();
  await security.deleteUser({ requestId: '', name }, retryOverRestart);

  progress(`${name.toUpperCase()} is deleted.`);
  if (options.json) await printJson({ name: name.toUpperCase() });
}

function parseRights(text: string): Right[] {
  if (text.trim().toUpperCase() === 'NONE') return [];
  return text.split(',').map((name) => member(Right, name, 'right'));
}

function rightNames(user: User): string[] {
  return user.rights.map((right) => Right[right]);
}

function userJson(user: User): object {
  return { ...user, rights: rightNames(user) };
}

async function printUser(user: User | undefined, options: JsonOption): Promise<void> {
  if (user) await (options.json ? printJson(userJson(user)) : printUsers([user]));
}

function printUsers(users: User[]): Promise<void> {
  const rows = users.map((user) => [
    user.name,
    rightNames(user).join(',') || 'NONE',
    localTime(user.createTime),
    user.revoked ? `${user.profile} (REVOKED)` : user.profile,
  ]);
  return printTable(['USER', 'RIGHTS', 'CREATED', 'PROFILE'], rows);
}
