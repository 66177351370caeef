import { whole } from '../../../lib/contracts/library-calls.ts';
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { fullName } from '../../../lib/librarian/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText, NotTextError } from '../../../lib/text/decode.ts';
import { type LibraryContext, resolve } from './context.ts';

/** The types that job control assumes when a deck names none. A file put as NAME.jcl serves for both. */
const assumedTypes = new Set(['PROC', 'A']);

/** The first member of that name along the chain and then in the system sublibrary, as clean text. */
export async function readMember(
  context: LibraryContext,
  chain: readonly string[],
  name: string,
  type: string,
): Promise<{ text: string; sublibrary: string } | undefined> {
  const found = await resolve(context, chain, name, assumedTypes.has(type) ? [type, 'JCL'] : [type]);
  if (!found) return undefined;

  const { member, open } = found;
  if (member.sizeBytes > deckBytesMax) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${fullName(member.name)} is over the ${deckBytesMax / 2 ** 20} MiB that a job can include. Split it.`,
    );
  }
  try {
    return { text: decodeText(await whole(open, context.signal)).text, sublibrary: member.name.sublibrary };
  } catch (error) {
    if (!(error instanceof NotTextError)) throw error;
    throw new Refusal('FAILED_PRECONDITION', `${fullName(member.name)}: ${error.message}.`);
  }
}
