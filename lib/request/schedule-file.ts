/** The YAML file of `vmsched export` and `vmsched apply`. */

import { stringify } from 'yaml';
import { z } from 'zod';
import { ScheduleError } from '../calendar/index.ts';
import { messageOf } from '../platform/refusal.ts';
import { parseYaml } from '../text/yaml.ts';
import { checkedName, type Definition, type Work } from './definition.ts';
import { formatRequestOptions, readRequestOptions } from './options.ts';
import { withoutWildcards } from './patch.ts';
import { checkDefinition } from './rules.ts';
import { formatWork, parametersOf, workOfCommand, workOfDeck } from './work.ts';

/** YAML takes `true` and `123` for other things than words. */
const text = z.union([z.string(), z.number(), z.boolean()]).transform(String);

const entrySchema = z.strictObject({
  name: text,
  command: text.optional(),
  exec: text.optional(),
  deck: z.string().optional(),
  deckFile: text.optional(),
  options: text.nullish(),
});
type Entry = z.infer<typeof entrySchema>;

type ReadDeck = (path: string) => Uint8Array;

function workOf({ command, exec, deck, deckFile }: Entry, readDeck: ReadDeck): Work {
  if ([command, exec, deck, deckFile].filter((given) => given !== undefined).length !== 1) {
    throw new ScheduleError('give exactly one of command, exec, deck and deckFile');
  }
  if (command !== undefined) return workOfCommand(command);
  if (exec === undefined)
    return workOfDeck(deckFile === undefined ? Buffer.from(deck ?? '') : readDeck(deckFile));
  const [name = '', ...parameters] = parametersOf(exec);
  return { kind: 'exec', name: checkedName(name, 'the name of an exec'), parameters };
}

function definitionOf(entry: Entry, readDeck: ReadDeck): Definition {
  const { schedule, options, clear, user, password } = readRequestOptions(entry.options ?? '');
  if (clear.length > 0 || user !== undefined || password !== undefined) {
    throw new ScheduleError(
      'USER, PASSWORD and CLEAR do not belong in a file: give USER to the apply command',
    );
  }
  const name = checkedName(entry.name, 'a request name');
  const definition = withoutWildcards({ name, work: workOf(entry, readDeck), schedule, options });
  checkDefinition(definition);
  return definition;
}

/** Throws a refusal with `file:line:column: message` for each fault. */
export function parseScheduleFile(source: string, file: string, readDeck: ReadDeck): Definition[] {
  const definition = entrySchema.transform((entry, context) => {
    try {
      return definitionOf(entry, readDeck);
    } catch (error) {
      context.addIssue(`${entry.name}: ${messageOf(error)}`);
      return z.NEVER;
    }
  });
  return parseYaml(
    source,
    file,
    z.strictObject({
      requests: z.array(definition, 'expected a list of requests, as `vmsched export` writes it'),
    }),
    'docs/scheduler.md',
  ).requests;
}

export function formatScheduleFile(definitions: readonly Definition[]): string {
  const requests = definitions.map(({ name, work, schedule, options }) => ({
    name,
    ...(work.kind === 'deck'
      ? { deck: work.text }
      : { [work.kind === 'exec' ? 'exec' : 'command']: formatWork(work) }),
    options: formatRequestOptions(schedule, options),
  }));
  return stringify({ requests }, { lineWidth: 0 });
}
