import { whole } from '../../../lib/client/library-calls.ts';
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { fullName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText, NotTextError } from '../../../lib/text/decode.ts';
import { type LibraryContext, resolve } from './context.ts';

/** The first member of that name along the chain and then in the system sublibrary, as clean text. */
export async function readMember(
  context: LibraryContext,
  chain: readonly string[],
  name: string,
  types: string[],
): Promise<{ text: string; sublibrary: string; type: string } | undefined> {
  const found = await resolve(context, chain, name, types);
  if (!found) return undefined;

  const { member, open } = found;
  if (member.sizeBytes > deckBytesMax) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${fullName(member.name)} is over the ${deckBytesMax / 2 ** 20} MiB that a job can include. Split it.`,
    );
  }
  try {
    return { text: decodeText(await whole(open, context.signal)).text, ...member.name };
  } catch (error) {
    if (!(error instanceof NotTextError)) throw error;
    throw new Refusal('FAILED_PRECONDITION', `${fullName(member.name)}: ${error.message}.`);
  }
}
