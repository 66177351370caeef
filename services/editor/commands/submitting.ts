import { deckParts } from '../../../lib/client/deck-parts.ts';
import { SubmitRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import type { MemberName } from '../../../lib/members/names.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { linesAt } from '../libraries/history.ts';
import { openMember } from '../libraries/members.ts';
import { memberKey, memberRecord } from '../libraries/records.ts';
import { wrapperSublibrary } from '../libraries/site-library.ts';
import { callMember } from '../procedures/calling.ts';
import { expandedText, withInclusions } from '../procedures/including.ts';
import { describeMember } from '../procedures/system-variables.ts';
import { memberNamed } from '../sessions/references.ts';
import type { Outcome, Terminal } from '../sessions/terminal.ts';
import { refused, type Verb } from './verb.ts';

/** The types that files' extensions give, by the type whose wrapper serves them. */
const kindredTypes = { COBOL: ['COB', 'CBL'], REXX: ['REX', 'EXEC'], SHELL: ['SH'] };
const wrapperTypes = ['PROC', 'REXX', 'JCL', 'TEXT'];

async function submitLines(terminal: Terminal, lines: readonly string[]): Promise<Outcome> {
  if (lines.length === 0) throw refused('There is nothing to submit: the text is empty.');
  const deck = Buffer.from(`${lines.join('\n')}\n`);
  const { decks } = terminal.parts;
  if (decks) {
    decks.push(deck);
    return { code: 'OK', message: '' };
  }

  const request = SubmitRequest.create({ requestId: terminal.requestId() });
  const { jobs } = await terminal.editor.services.power
    .submitStream(() => deckParts(request, deck), terminal.calling)
    .catch((error: unknown) => {
      throw isRefusal(error, 'INVALID_ARGUMENT')
        ? wrong(`The text is not a good deck, so nothing is submitted:\n${error.message}`)
        : error;
    });
  terminal.record.job = jobs.at(-1);
  const message = `${jobs.map(jobTitle).join(', ')} submitted`;
  // A procedure's other messages are not shown, but nobody must be left in doubt about a job.
  if (terminal.frames.length > 1) terminal.send(message);
  return { code: 'OK', message };
}

async function wrapperFor(
  { editor }: Terminal,
  type: string,
  attribute: string,
): Promise<MemberName | undefined> {
  const kindred = Object.entries(kindredTypes).flatMap(([own, others]) => (others.includes(type) ? own : []));
  const types = [type, ...kindred];
  for (const name of [...(attribute ? types.map((each) => `${each}-${attribute}`) : []), ...types]) {
    // Access is checked when a wrapper is called, so a member that needs none needs no access to $SIT.
    const keys = wrapperTypes.map((each) => memberKey({ sublibrary: wrapperSublibrary, name, type: each }));
    const [found] = await editor.store.loadAll(keys, memberRecord);
    if (found) return found.name;
  }
  return undefined;
}

/** `unsaved` are the lines of its session. */
export async function submitMember(
  terminal: Terminal,
  name: MemberName,
  unsaved?: readonly string[],
): Promise<Outcome> {
  const { store, contents } = terminal.editor;
  const { member } = await openMember(store, terminal.caller, name, 'LIST');
  const wrapper = await wrapperFor(terminal, name.type, member.settings.attribute);
  if (!wrapper)
    return submitLines(
      terminal,
      await withInclusions(terminal, unsaved ?? (await linesAt(contents, member))),
    );

  describeMember(terminal, name, member.settings);
  terminal.unsaved = unsaved && { name, lines: unsaved };
  try {
    return await callMember(terminal, wrapper, '');
  } finally {
    terminal.unsaved = undefined;
  }
}

export const submittingVerbs: Verb[] = [
  {
    name: 'SUBmit',
    syntax: '[member]',
    summary:
      'Submits a member or the session, with its )INCL members, in the $SIT.COMP wrapper of its type if there is one.',
    words: [0, 1],
    keywords: ['PSWD'],
    async run(terminal, { words: [given] }) {
      const { current } = terminal;
      if (given || !current) return submitMember(terminal, await memberNamed(terminal, given));
      if (current.member?.name.type === 'PHASE' && terminal.isChanged)
        throw refused('A phase runs as it was saved. SAVE it first.');
      if (current.member) return submitMember(terminal, current.member.name, terminal.lines);
      return submitLines(terminal, await withInclusions(terminal, terminal.lines));
    },
  },
  {
    name: 'SUBMITF',
    syntax: '',
    summary: 'Submits a deck.',
    text: true,
    run: async (terminal, { text }) => submitLines(terminal, await expandedText(terminal, text)),
  },
];
