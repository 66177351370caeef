// The calls that job control makes to other services on a job's behalf.
import type { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Host, JobState, MemberKind, MemberRequest } from '../../../lib/jcl/index.ts';
import { systemSublibrary } from '../../../lib/members/names.ts';
import { isRefusal, messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import type { LibraryContext } from '../library/context.ts';
import { readMember } from '../library/members.ts';
import type { Termination } from '../messages.ts';
import { cancellation, type Failure, interruption, type RunWith } from './run.ts';

type RunParts = RunWith<'stopped' | 'signal' | 'stop' | 'token', 'site' | 'services'>;

/** Job control assumes these types when a deck names none. A file put as NAME.jcl serves for both. */
const typesFor: Record<string, string[]> = { PROC: ['PROC', 'JCL', 'REXX'], A: ['A', 'JCL'] };

export function libraryContext(run: RunParts): LibraryContext {
  return { editor: run.runtime.services.editor, token: () => run.token(), signal: run.signal };
}

/** The job's own sublibraries, and then the site's. */
export function searchChain(run: RunParts, chain: readonly string[]): string[] {
  return [...new Set([...chain, ...run.runtime.site.librarySearch, systemSublibrary])];
}

/** A service that is away is no fault of the job, which is then kept instead of cancelled. */
export function failureOfCall(
  run: RunParts,
  error: unknown,
  termination: Termination,
  subject: string,
): Failure {
  const reason = `${subject}: ${messageOf(error)}`;
  if (isRefusal(error, 'UNAVAILABLE') || isRefusal(error, 'DEADLINE_EXCEEDED'))
    run.stop(interruption(reason));
  return run.stopped ?? cancellation(termination, reason);
}

export async function fetchMember(
  run: RunParts,
  { name, type, chain }: MemberRequest,
): ReturnType<Host['fetch']> {
  const search = searchChain(run, chain);
  try {
    const member = await readMember(libraryContext(run), search, name, typesFor[type] ?? [type]);
    const refusal = `${name}.${type} was not found in ${search.join(', ')}; catalog it, or name its sublibrary in a LIBDEF`;
    return member ? { text: member.text, isExec: member.type === 'REXX' } : { refusal, missing: true };
  } catch (error) {
    const { reason } = failureOfCall(run, error, 'PROCEDURE ERROR', `${name}.${type} cannot be read`);
    return { refusal: reason, missing: false };
  }
}

export async function enterCommand(
  run: RunParts & RunWith<'masked'>,
  text: string,
): Promise<{ lines: string[]; returnCode: number; messages: ConsoleMessage[] }> {
  if (run.masked(text) !== text)
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The command holds a secret, and the console would show it. Leave it out.',
    );
  const options = { token: await run.token(), signal: run.signal };
  const answer = await run.runtime.services.console.enter({ requestId: '', text }, options);
  const { messages, returnCode } = answer;
  return { lines: messages.flatMap(({ lines }) => lines), returnCode, messages };
}

export function chainOf(
  run: RunParts,
  state: JobState,
  kind: MemberKind,
): { search: string[]; catalog?: string } {
  const { search, catalog } = state.chain(kind);
  return { search: searchChain(run, search), catalog };
}
