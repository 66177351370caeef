// The commands for jobs' secrets. A value comes from stdin, so that it is in no process's arguments and no shell history.
import { Home } from '../../installation/home.ts';
import { addSealingKey, dropOldSealingKeys } from '../../installation/secrets.ts';
import { allOf } from '../../lib/client/pages.ts';
import { SecretServiceService } from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, localTime, printJson, printTable, progress } from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { remoteInstallation } from '../client/endpoints.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { limitOf, readBytes } from '../input.ts';
import { readPasswords } from '../password.ts';

async function openSecrets(): Promise<Client<typeof SecretServiceService>> {
  return (await openSession()).connect(SecretServiceService, 'security');
}

/** `echo` ends a password with a line feed, and some editors start it with a byte-order mark. Neither is part of it. */
function withoutLineEnd(bytes: Buffer): Buffer {
  const [, line] = /^(?:\xef\xbb\xbf)?([^\r\n]*)(?:\r?\n)?$/.exec(bytes.toString('latin1')) ?? [];
  return line === undefined ? bytes : Buffer.from(line, 'latin1');
}

async function readValue(name: string, isExact: boolean): Promise<Buffer> {
  if (process.stdin.isTTY) return Buffer.from((await readPasswords([`Value of ${name}`], {})).join(''));
  const bytes = await readBytes('-', limitOf(1));
  if (isExact) return bytes;
  if (bytes.includes(0))
    throw new Failure('the value is binary or UTF-16. Save it as UTF-8, or give --exact to keep every byte.');
  return withoutLineEnd(bytes);
}

export async function set(name: string, options: JsonOption & { exact?: boolean }): Promise<void> {
  const secrets = await openSecrets();
  const value = await readValue(name, options.exact ?? false);
  const { secret, created, warnings } = await secrets.setSecret(
    { requestId: '', name, value },
    retryOverRestart,
  );
  progress([`Secret ${name} ${created ? 'is created' : 'has its new value'}.`, ...warnings].join('\n'));
  if (options.json) await printJson({ ...secret, created });
}

export async function list(options: JsonOption): Promise<void> {
  const client = await openSecrets();
  const secrets = await allOf(
    (pageToken) => client.listSecrets({ pageSize: 1000, pageToken }, retryOverRestart),
    (page) => page.secrets,
  );
  if (options.json) return printJson({ secrets });
  await printTable(
    ['NAME', 'OWNER', 'SET', 'LAST USED', 'GRANTED TO'],
    secrets.map(({ name, owner, updateTime, lastUseTime, users }) => [
      name,
      owner,
      localTime(updateTime),
      localTime(lastUseTime) || 'never',
      users.join(','),
    ]),
  );
}

export async function remove(name: string, options: JsonOption): Promise<void> {
  await (await openSecrets()).deleteSecret({ requestId: '', name }, retryOverRestart);
  progress(`Secret ${name} is deleted.`);
  if (options.json) await printJson({ name });
}

export async function grant(
  name: string,
  user: string,
  options: JsonOption & { revoke?: boolean },
): Promise<void> {
  const revoke = options.revoke ?? false;
  const { secret } = await (await openSecrets()).grantSecret(
    { requestId: '', name, user, revoke },
    retryOverRestart,
  );
  progress(`The jobs of ${user.toUpperCase()} ${revoke ? 'can no longer' : 'can now'} use secret ${name}.`);
  if (options.json) await printJson({ ...secret });
}

export async function reseal(options: JsonOption): Promise<void> {
  const { resealed } = await (await openSecrets()).resealSecrets({}, retryOverRestart);
  progress(`Sealed ${counted(resealed, 'secret')} with the newest key.`);
  if (options.json) await printJson({ resealed });
}

/** The old keys go only after every secret is sealed with the new one, so a failure halfway loses nothing. */
export async function rotateInHome(home: Home): Promise<void> {
  if (remoteInstallation() || home.root !== new Home().root)
    throw new Failure(
      'the sealing key of a home is rotated while it runs. Set OPSFRAME_HOME to it, and name no directory.',
    );
  const secrets = await openSecrets();
  await secrets.resealSecrets({}, retryOverRestart);
  addSealingKey(home);
  const { resealed } = await secrets.resealSecrets({}, retryOverRestart);
  dropOldSealingKeys(home);
  progress(`Replaced the sealing-key, and sealed ${counted(resealed, 'secret')} with it.`);
}
