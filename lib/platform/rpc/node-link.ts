import { readFile } from 'node:fs/promises';
import { SecurityServiceService } from '../../contracts/gen/opsframe/security/v1/security.ts';
import { decodeText } from '../../text/decode.ts';
import { RenewingToken } from '../auth/token-source.ts';
import type { Clock } from '../clock.ts';
import { Certificates } from '../tls.ts';
import { type Client, connect } from './client.ts';
import type { Definition } from './definition.ts';

/** A client of a service of another installation, signed in with the API key that the site file names. */
export function connectToNode<D extends Definition>(
  definition: D,
  address: string,
  link: { security: string; apiKeyFile: string; caFile?: string | undefined },
  clock: Clock,
): Client<D> {
  const peer = { certificates: link.caFile ? Certificates.ofAuthority(link.caFile) : undefined };
  const security = connect(SecurityServiceService, link.security, undefined, peer);
  const tokens = new RenewingToken(async () => {
    const value = decodeText(await readFile(link.apiKeyFile)).text.trim();
    return security.login({ credential: { $case: 'apiKey', value } }, { outageMsMax: 0, deadlineMs: 10_000 });
  }, clock);
  return connect(definition, address, tokens, peer);
}
