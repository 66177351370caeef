// NEWCOPY: reads the site's table of commands, each of which is a procedure.
import { wrong } from '../../../lib/editing/operands.ts';
import { checkedName } from '../../../lib/members/names.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { counted } from '../../../lib/text/counted.ts';
import { withoutSequenceNumbers } from '../../../lib/text/sequence-numbers.ts';
import { typedName } from '../libraries/queries.ts';
import { controlSublibrary, procedureSublibrary } from '../libraries/site-library.ts';
import { commandsKey } from '../sessions/records.ts';
import { linesNamed } from '../sessions/references.ts';
import type { Terminal } from '../sessions/terminal.ts';

const siteCommandsMax = 1000;
/** Without these, a bad table could not be put right. */
const reserved = ['BYPASS', 'NEWCOPY'];

export async function newCopy(terminal: Terminal): Promise<string> {
  const source = `${controlSublibrary}.COMMANDS`;
  const commands: Record<string, string> = {};
  const lines = await linesNamed(terminal, source).catch((error: unknown) =>
    isRefusal(error, 'NOT_FOUND') ? [] : Promise.reject(error),
  );
  for (const [index, line] of withoutSequenceNumbers(lines).entries()) {
    if (/^\s*([*;]|$)/.test(line)) continue;
    const [word = '', procedure = word] = line
      .trim()
      .toUpperCase()
      .split(/[\s,]+/);
    try {
      if (reserved.includes(word) || terminal.parts.language.takesText(word))
        throw wrong(`${word} cannot be replaced.`);
      await typedName(terminal.editor.store, terminal.principal, {
        sublibrary: procedureSublibrary,
        name: checkedName('member', procedure),
        type: undefined,
      });
      commands[checkedName('member', word)] = procedure;
    } catch (error) {
      throw error instanceof Error
        ? wrong(`${source} line ${index + 1}: ${error.message} The table in force stays.`)
        : error;
    }
  }
  const count = Object.keys(commands).length;
  if (count > siteCommandsMax) throw wrong(`The table has at most ${siteCommandsMax} commands. Remove some.`);
  await terminal.commit(async (transaction) => transaction.put(commandsKey, commands));
  terminal.siteCommands = commands;
  return `The site's table has ${counted(count, 'command')}`;
}
