// What the site lets a user's job reach and type.
import { readFile } from 'node:fs/promises';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { AtoFault } from './return-codes.ts';
import type { AtoHost } from './settings.ts';

/** What does not exist and what is another's are refused alike. */
function allowed<Entry extends { users: string[] }>(
  entries: Record<string, Entry>,
  name: string,
  user: string,
): Entry | undefined {
  const entry = Object.hasOwn(entries, name) ? entries[name] : undefined;
  return entry?.users.some((each) => each === '*' || each === user) ? entry : undefined;
}

export function hostFor(hosts: Record<string, AtoHost>, name: string, user: string): AtoHost {
  const host = allowed(hosts, name, user);
  if (host) return host;
  throw new AtoFault(
    'notAllowed',
    `The site lists no host ${name} for ${user}. An administrator can add it to ato.hosts in the site file.`,
  );
}

/** Read at each use, so a changed password needs no restart. */
export async function secretFor(host: AtoHost, name: string, user: string): Promise<string> {
  const secret = allowed(host.secrets, name, user);
  if (!secret) {
    const remedy = "An administrator can add it to the host's secrets in the site file.";
    throw new AtoFault('notAllowed', `This host has no secret ${name} for ${user}. ${remedy}`);
  }

  let text: string;
  try {
    text = decodeText(await readFile(secret.file)).text.replace(/^\n+|\n+$/g, '');
  } catch (error) {
    throw new AtoFault('systemError', `The file of secret ${name} cannot be read: ${messageOf(error)}.`);
  }
  if (/^.+$/.test(text)) return text;
  throw new AtoFault('systemError', `The file of secret ${name} must hold one line of text.`);
}
