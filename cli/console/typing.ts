/** What helps an operator to type: completion, PF keys, and the history of earlier days. */
import type { Key } from 'node:readline';
import type { Home } from '../../installation/home.ts';
import type { Verb } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';

export const historyMax = 200;
const historyFile = 'console-history';

/** A verb, also after HELP and OP; or a word that follows the verb in its syntax. */
export function complete(verbs: readonly Verb[], line: string): [string[], string] {
  const [, before = '', word = ''] = /^\s*(.*?)([^\s,]*)$/.exec(line) ?? [];
  const first = before.trim().split(/\s+/)[0]?.toUpperCase() ?? '';
  const choices = ['', 'HELP', 'OP'].includes(before.trim().toUpperCase())
    ? verbs.map(({ name }) => `${name} `)
    : verbs
        .filter(({ name, shortForms }) => [name, ...shortForms].includes(first))
        .flatMap(({ syntax }) =>
          syntax.flatMap((form) => form.replace(/^\S+/, '').match(/\b[A-Z]+\b=?/g) ?? []),
        );
  const fitting = [...new Set(choices)].filter((choice) => choice.startsWith(word.toUpperCase())).sort();
  return [
    fitting.map(
      (choice) => word + (word === word.toUpperCase() ? choice : choice.toLowerCase()).slice(word.length),
    ),
    word,
  ];
}

/** F1 to F12 are PF1 to PF12, and with Shift PF13 to PF24. Alt with 1 to 3 is PA1 to PA3. */
export function keyName({ name = '', shift, meta }: Key): string | undefined {
  if (meta && /^[1-3]$/.test(name)) return `PA${name}`;
  return /^f\d+$/.test(name) ? `PF${Number(name.slice(1)) + (shift ? 12 : 0)}` : undefined;
}

/** Newest first. */
export function readHistory(home: Home): string[] {
  return (home.read(historyFile) ?? '').split('\n').filter(Boolean).slice(0, historyMax);
}

/** Takes a command as the log has it, and so keeps no secret that a rule masks. */
export function keepInHistory(home: Home, logged: string): void {
  try {
    home.write(historyFile, [...new Set([logged, ...readHistory(home)])].join('\n'));
  } catch {
    // A user of a remote installation may have no home to write to.
  }
}
