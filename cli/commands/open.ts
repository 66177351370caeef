import { spawn } from 'node:child_process';
import { programPath } from '../../installation/programs.ts';
import { CreateApiKeyRequest } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines, progress } from '../../lib/terminal/output.ts';
import { homeAddress, remoteInstallation } from '../client/endpoints.ts';
import { openSession, retryOverRestart } from '../client/session.ts';

const ticketLifeMs = 120_000;

export async function open(options: JsonOption & { url?: string; print?: boolean }): Promise<void> {
  const session = await openSession();
  const given =
    options.url ?? (remoteInstallation() ? undefined : `http://${homeAddress(session.home, 'web')}`);
  if (!given || !/^https?:$/.test(URL.parse(given)?.protocol ?? ''))
    throw new Failure("give the web console's address, as --url https://host:port.");

  const expireTime = new Date(Date.now() + ticketLifeMs);
  const { secret } = await session.security.createApiKey(
    CreateApiKeyRequest.create({ label: 'opsframe open', expireTime }),
    retryOverRestart,
  );
  // A fragment reaches no server's log.
  const url = new URL(`/#ticket=${secret}`, given).href;
  await (options.json ? printJson({ url, expireTime }) : printLines([url]));
  progress('The link signs you in once, within two minutes.');

  const { DISPLAY, WAYLAND_DISPLAY } = process.env;
  const opener =
    (DISPLAY || WAYLAND_DISPLAY) &&
    process.stdout.isTTY &&
    !options.print &&
    !options.json &&
    programPath('xdg-open');
  if (opener) spawn(opener, [url], { stdio: 'ignore', detached: true }).unref();
}
