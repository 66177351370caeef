// Reads the input of LIBR, VSE's librarian.
import { isUpdateEnd } from '../../../../../../lib/jcl/reader/member-data.ts';
import { Refusal } from '../../../../../../lib/platform/refusal.ts';
import type { Command, Instruction, Instructions } from '../commands.ts';
import { Input, instruction, refuse, withoutSequence } from '../input.ts';
import { updateCardsOf } from '../updating.ts';
import { LibrFlow, labelOf } from './flow.ts';
import { abbreviates, Operands } from './operands.ts';
import { type LibrVerb, librVerbs, type Scope } from './verbs.ts';

const commandLengthMax = 64 * 1024;
const verbNames = [...librVerbs.map(({ spelling }) => spelling.toUpperCase()), 'ON', 'GOTO'].join(', ');

interface Statement {
  cards: string[];
  text: string;
  /** Its verb as written, in upper case. */
  word: string;
}

function withoutComments(card: string): string {
  return withoutSequence(card)
    .replace(/(^|\s)\/\*.*?(\*\/|$)/g, ' ')
    .trim();
}

/** The commands of PARM, and then those of SYSIPT. A blank and a hyphen at the end continue a command. */
function* statementsOf(input: Input, parm: string): Generator<{ cards: string[]; text: string }> {
  for (const text of parm.split(';').map((part) => part.trim())) {
    // MSHP lifts the protection of IBM's own members, of which there are none here.
    if (text && text.toUpperCase() !== 'MSHP') yield { cards: [text], text };
  }

  for (let card = input.next(); card !== undefined; card = input.next()) {
    const cards = [card];
    const parts = [withoutComments(card)];
    while (/[\s,]-$/.test(parts.at(-1) ?? '')) {
      const more = input.next();
      if (more === undefined) break;
      cards.push(more);
      parts.push((parts.pop() ?? '').slice(0, -1), withoutComments(more));
    }
    const text = parts.join(' ').trim();
    if (text && !/^\*(\s|$)/.test(text)) yield { cards, text };
  }
}

function withSyntax<T>(verb: LibrVerb, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return refuse(`${error.message} The form is: ${verb.syntax}`);
  }
}

function dataOf({ takesData }: LibrVerb, text: string, input: Input): string[] {
  if (takesData === 'changes') return updateCardsOf(input);
  return takesData ? input.dataOf(text) : [];
}

function readCommand(
  verb: LibrVerb,
  { cards, text, word }: Statement,
  input: Input,
  scope: Scope,
): Instruction {
  const name = verb.spelling.toUpperCase();
  let onConsole = false;

  const result = instruction(cards, name, (): Command[] => {
    if (verb.sets) scope[verb.sets] = undefined;
    const data = dataOf(verb, text, input);
    if (text.length > commandLengthMax)
      refuse(`The command is over ${commandLengthMax} characters. Split it.`);

    return withSyntax(verb, () => {
      const operands = new Operands(text.slice(word.length));
      onConsole = verb.displays === true && operands.choice('Unit', ['SYSLST', 'SYSLOG']) === 'SYSLOG';
      const next = { ...scope };
      const command = verb.read(operands, next, data);
      operands.finish(name);
      Object.assign(scope, next);
      return [command];
    });
  });
  return { ...result, onConsole };
}

/** ON, GOTO, or a word that is no command. */
function readControl({ cards, text, word }: Statement, flow: LibrFlow): Instruction {
  const name = word.slice(0, 16);
  return instruction(cards, name, () => {
    if (word === 'ON') flow.on(text);
    else if (word === 'GOTO') flow.goTo(text);
    else refuse(`LIBR has no command ${name}, and reads no further. It has ${verbNames}.`);
    return [];
  });
}

export function* readLibr(lines: Iterable<string>, parm = ''): Instructions {
  const input = new Input(lines);
  const flow = new LibrFlow();
  const scope: Scope = {};

  for (const { cards, text } of statementsOf(input, parm)) {
    const word = (text.split(/[\s,]/, 1)[0] ?? '').toUpperCase();
    const verb = librVerbs.find(({ spelling, alias }) => word === alias || abbreviates(word, spelling));
    const label = labelOf(text);

    if (label !== undefined) {
      flow.reach(label);
    } else if (flow.wanted !== undefined) {
      // A member's data may hold a label of job control.
      if (verb?.takesData === 'member') input.skipDataOf(text);
      if (verb?.takesData === 'changes') input.skipThrough(isUpdateEnd);
    } else if (verb) {
      const returnCode = yield readCommand(verb, { cards, text, word }, input, scope);
      if (returnCode !== undefined) flow.afterCommand(returnCode);
      if (flow.wanted !== undefined) yield skipping(flow.wanted);
    } else {
      const control = readControl({ cards, text, word }, flow);
      yield control;
      // It may be a mistyped ACCESS or CATALOG, or an ON or GOTO that was to guard what follows.
      if (control.problem) return;
    }
    if (flow.ended) return;
  }

  if (flow.wanted === undefined) return;
  const problem = `No label ${flow.wanted} follows, so the rest was skipped. Add the card /. ${flow.wanted} before /*.`;
  yield { cards: [], verb: 'GOTO', commands: [], problem };
}

function skipping(label: string): Instruction {
  const text = `An ON condition is met: skipping to ${label}.`;
  return { cards: [], verb: 'GOTO', commands: [{ kind: 'note', text }] };
}
