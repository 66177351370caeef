import { type Editor, isNamed, type NamedMember, verified } from '../../../lib/client/library-calls.ts';
import { isMemberName } from '../../../lib/members/names.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { outageMsMax } from '../partition.ts';

/** How a job reaches the libraries. */
export interface LibraryContext {
  /** Calls as the partition, unless it is given a token. */
  editor: Editor;
  /** Of the job's user. */
  token(): Promise<string>;
  signal: AbortSignal;
}

export interface Resolved {
  member: NamedMember;
  open(): AsyncIterable<Buffer>;
}

export async function asUser(context: LibraryContext): Promise<CallOptions> {
  return { token: await context.token(), signal: context.signal, outageMsMax };
}

/** The user finds the member, and the partition fetches it: EXEC access does not let a user read. */
export async function resolve(
  context: LibraryContext,
  chain: readonly string[],
  name: string,
  types: string[],
): Promise<Resolved | undefined> {
  if (!isMemberName(name)) return undefined;

  const { editor, signal } = context;
  const request = { chain: [...chain], name, types };
  const { member, contentId } = await editor.resolveMember(request, await asUser(context));
  if (!isNamed(member)) return undefined;
  return { member, open: () => verified(member, editor.fetchContent({ contentId }, { signal })) };
}
