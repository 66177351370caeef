// Gives effect to ID, PWR, DVCUP, DVCDN, LISTIO and LIBLIST.

import { assignmentLines } from '../../../lib/displays/assignments.ts';
import type { JobState, Request, StatementOf } from '../../../lib/jcl/index.ts';
import { assignmentRows } from '../files/displays.ts';
import { messages } from '../messages.ts';
import { cancellation, type Failure, type RunWith } from './run.ts';
import { chainOf, enterCommand, failureOfCall } from './service-calls.ts';

type RunParts = RunWith<
  | 'partition'
  | 'masked'
  | 'identity'
  | 'stopped'
  | 'signal'
  | 'stop'
  | 'token'
  | 'say'
  | 'print'
  | 'announce',
  'site' | 'services'
>;

/** A console command's return code from which it was refused. */
const refusedReturnCode = 8;

async function passToConsole(run: RunParts, command: string): Promise<Failure | undefined> {
  try {
    const { lines, returnCode } = await enterCommand(run, command);
    run.print(lines);
    return returnCode < refusedReturnCode
      ? undefined
      : cancellation('COMMAND ERROR', `${command} was refused: ${lines.at(-1)}`);
  } catch (error) {
    return failureOfCall(run, error, 'COMMAND ERROR', `${command} failed`);
  }
}

async function signOn(run: RunParts, { user, password }: StatementOf<'id'>): Promise<Failure | undefined> {
  try {
    await run.identity.logIn(user, password);
    run.print([messages.signedOn(user)]);
    return undefined;
  } catch (error) {
    return failureOfCall(run, error, 'MISSING AUTHORITY', `the ID statement for ${user} was not accepted`);
  }
}

async function listAssignments(
  run: RunParts,
  subject: string,
  state: JobState,
): Promise<Failure | undefined> {
  const isOwn = /^(SYS|PROG|ASSGN|NPGR)/.test(subject) || subject === run.partition.name;
  if (!isOwn) return passToConsole(run, `LISTIO ${subject}`);

  run.announce(assignmentLines(assignmentRows(state), subject));
  return undefined;
}

function listChains(run: RunParts, { kinds, onConsole }: StatementOf<'liblist'>, state: JobState): undefined {
  for (const kind of kinds) {
    const { search, catalog } = chainOf(run, state, kind);
    const lines = [messages.chain(kind, search, catalog)];
    if (onConsole) run.say(lines);
    else run.print(lines);
  }
}

export async function fulfil(
  run: RunParts,
  request: Exclude<Request, { kind: 'tape-control' }>,
  state: JobState,
): Promise<Failure | undefined> {
  switch (request.kind) {
    case 'id':
      return signOn(run, request);
    case 'pwr':
      return passToConsole(run, request.command);
    case 'device-state':
      return passToConsole(run, `${request.up ? 'DVCUP' : 'DVCDN'} ${request.address}`);
    case 'list-io':
      return listAssignments(run, request.subject, state);
    case 'liblist':
      return listChains(run, request, state);
  }
}
