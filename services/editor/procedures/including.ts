// The text that follows a command, and the members that `)INCL` brings into it.
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { readOperands } from '../../../lib/editing/operands.ts';
import { fullName } from '../../../lib/members/names.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { linesNamed } from '../sessions/references.ts';
import type { Terminal } from '../sessions/terminal.ts';

const depthMax = 8;
/** What would end a step's data if it stood in column 1. */
const jobControl = /^(\/[*&/+.]|\* \$\$)/;
const inclusion = /^[)/]INCL(?:UDE)?[\s,]+(.*)$/is;

/** `expand` is for these lines alone: what they include stays as it is. */
export async function withInclusions(
  terminal: Terminal,
  lines: readonly string[],
  expand = (line: string): string => line,
): Promise<string[]> {
  const result: string[] = [];
  let length = 0;

  const take = async (own: readonly string[], depth: number, isData: boolean): Promise<void> => {
    for (const [index, line] of own.entries()) {
      const operands = inclusion.exec(line)?.[1];
      if (operands === undefined) {
        result.push(depth === 0 ? expand(line) : isData && jobControl.test(line) ? ` ${line}` : line);
        length += (result.at(-1)?.length ?? 0) + 1;
        if (length > deckBytesMax)
          throw new Refusal(
            'RESOURCE_EXHAUSTED',
            `The text is over ${deckBytesMax / 2 ** 20} MiB. Include less.`,
          );
        continue;
      }
      await terminal.step();
      try {
        if (depth === depthMax)
          throw new Refusal(
            'FAILED_PRECONDITION',
            `Members are nested over ${depthMax} deep. Does one include itself?`,
          );
        const given = depth === 0 ? expand(operands) : operands;
        const { words, flags } = readOperands(given.replace(/^(.{66})\d{8}$/, '$1'), {
          words: [1, 1],
          flags: ['DATA'],
        });
        const [name = ''] = words;
        const { unsaved } = terminal;
        const included =
          unsaved && fullName(unsaved.name) === name.toUpperCase()
            ? unsaved.lines
            : await linesNamed(terminal, name);
        await take(included, depth + 1, isData || flags.has('DATA'));
      } catch (error) {
        if (!(error instanceof Refusal) || depth > 0) throw error;
        throw new Refusal(error.code, `)INCL on line ${index + 1}: ${messageOf(error)}`);
      }
    }
  };
  await take(lines, 0, false);
  return result;
}

/** As PPDVBL and PPDINCL say. */
export async function expandedText(terminal: Terminal, text: readonly string[]): Promise<string[]> {
  const { variables } = terminal;
  const expand = (line: string): string => (variables.level('PPDVBL') > 0 ? variables.expand(line) : line);
  return variables.level('PPDINCL') > 0 ? withInclusions(terminal, text, expand) : text.map(expand);
}
