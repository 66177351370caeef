import { execTypes } from '../../../lib/contracts/execs/index.ts';
import { shippedExec } from '../../../lib/contracts/execs/shipped.ts';
import { ResolveMemberRequest } from '../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { verified, whole } from '../../../lib/contracts/library-calls.ts';
import { isMemberName, systemSublibrary } from '../../../lib/librarian/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import type { Desk } from '../desk.ts';

const sourceBytesMax = 1024 * 1024;

export function imodChain({ inForce }: Desk): string[] {
  return [...new Set([...inForce.startup.imodSearch, systemSublibrary])];
}

/** The source of the first along the search chain that the user may run, or else of a shipped one. */
export async function findImod(desk: Desk, user: string, name: string): Promise<string | undefined> {
  if (!isMemberName(name)) return undefined;
  const { editor } = desk.around.services;
  const { token } = await desk.around.delegates.of(user);
  const request = ResolveMemberRequest.create({ chain: imodChain(desk), name, types: execTypes });
  const { member, contentId } = await editor.resolveMember(request, { token });
  if (!member) return shippedExec(name);
  if (member.sizeBytes > sourceBytesMax)
    throw new Refusal('FAILED_PRECONDITION', `The IMOD ${name} is over 1 MiB. Split it.`);
  return decodeText(await whole(() => verified(member, editor.fetchContent({ contentId })))).text;
}
