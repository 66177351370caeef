import { verified, whole } from '../../../lib/client/library-calls.ts';
import { ResolveMemberRequest } from '../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { isMemberName, systemSublibrary } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { execTypes } from '../../../lib/rexx-host/index.ts';
import { shippedExec } from '../../../lib/rexx-host/shipped.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import type { ConsoleParts } from '../parts.ts';

type Parts = Pick<ConsoleParts, 'delegates' | 'services' | 'inForce'>;

const sourceBytesMax = 1024 * 1024;

export function imodChain({ inForce }: Parts): string[] {
  return [...new Set([...inForce.startup.imodSearch, systemSublibrary])];
}

/** The source of the first along the search chain that the user may run, or else of a shipped one. */
export async function findImod(parts: Parts, user: string, name: string): Promise<string | undefined> {
  if (!isMemberName(name)) return undefined;
  const { editor } = parts.services;
  const { token } = await parts.delegates.of(user);
  const request = ResolveMemberRequest.create({ chain: imodChain(parts), name, types: execTypes });
  const { member, contentId } = await editor.resolveMember(request, { token });
  if (!member) return shippedExec(name);
  if (member.sizeBytes > sourceBytesMax)
    throw new Refusal('FAILED_PRECONDITION', `The IMOD ${name} is over 1 MiB. Split it.`);
  return decodeText(await whole(() => verified(member, editor.fetchContent({ contentId })))).text;
}
