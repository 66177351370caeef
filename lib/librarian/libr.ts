// Reads the input of LIBR, VSE's librarian.
import { Refusal } from '../platform/refusal.ts';
import type { Command, Instruction } from './commands.ts';
import { Input, instruction, refuse, withoutSequence } from './input.ts';
import { abbreviates, Operands } from './libr-operands.ts';
import { type LibrVerb, librVerbs, type Scope } from './libr-verbs.ts';

const commandLengthMax = 64 * 1024;
const verbNames = librVerbs.map(({ spelling }) => spelling.toUpperCase()).join(', ');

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

export function* readLibr(lines: Iterable<string>, parm = ''): Generator<Instruction> {
  const input = new Input(lines);
  let scope: Scope = {};

  for (const { cards, text } of statementsOf(input, parm)) {
    const word = (text.split(/[\s,]/, 1)[0] ?? '').toUpperCase();
    const verb = librVerbs.find(({ spelling, alias }) => word === alias || abbreviates(word, spelling));
    const name = verb?.spelling.toUpperCase() ?? word.slice(0, 16);
    let onConsole = false;

    const read = (): Command[] => {
      if (!verb) {
        // It may be a mistyped ACCESS or CATALOG, or an ON or GOTO that was to guard what follows.
        input.skipRest();
        refuse(`LIBR has no command ${name}, and reads no further. It has ${verbNames}.`);
      }
      if (verb.sets) scope = { ...scope, [verb.sets]: undefined };
      const data = verb.takesData ? input.dataOf(text) : [];
      if (text.length > commandLengthMax)
        refuse(`The command is over ${commandLengthMax} characters. Split it.`);

      return withSyntax(verb, () => {
        const operands = new Operands(text.slice(word.length));
        onConsole = verb.displays === true && operands.choice('Unit', ['SYSLST', 'SYSLOG']) === 'SYSLOG';
        const next = { ...scope };
        const command = verb.read(operands, next, data);
        operands.finish(name);
        scope = next;
        return [command];
      });
    };
    const result = instruction(cards, name, read);
    yield { ...result, onConsole };
    if (!verb) return;
  }
}
