// Every command, by topic. HELP is made from it.

import { lineCommandHelp } from '../../../lib/editing/line-commands.ts';
import { controls } from '../procedures/interpreter.ts';
import { display } from '../sessions/sessions.ts';
import { calendarVerbs } from './calendar.ts';
import { changeControlVerbs } from './change-control.ts';
import { directoryVerbs } from './directories.ts';
import { editingVerbs } from './editing.ts';
import { libraryVerbs } from './libraries.ts';
import { mailVerbs } from './mail.ts';
import { memberVerbs } from './members.ts';
import { movingVerbs } from './moving.ts';
import { procedureVerbs } from './procedures.ts';
import { queueVerbs } from './queues.ts';
import { sessionVerbs } from './sessions.ts';
import { submittingVerbs } from './submitting.ts';
import { systemVerbs } from './system.ts';
import { userVerbs } from './users.ts';
import { variableVerbs } from './variables.ts';
import { notFound, type Verb } from './verb.ts';

const directoryHelp = [
  'Beside a member: E edit, L list, T display, S submit, X execute, Q inquire, H history, P purge',
  'Beside a queue entry: L list, H hold, R release, P purge. Beside a revision: L list, C compare, R recover',
  'Beside a library, a hit of SCAN, a volume, a cluster or mail: L. Beside a purged member: R. Beside mail or a note: P',
];

function linesFor({ name, also = [], syntax, summary, text }: Verb): string[] {
  const others = also.length > 0 ? ` Also ${also.join(', ')}.` : '';
  return [
    `${name} ${syntax}`.trimEnd(),
    `    ${summary}${text ? ' The lines follow, up to ++/*.' : ''}${others}`,
  ];
}

const help: Verb = {
  name: 'Help',
  syntax: '[command|topic|LCA]',
  summary: 'Lists the commands, or explains some. Capitals show the shortest form.',
  words: [0, 1],
  run(terminal, { words: [given = ''] }) {
    const word = given.toUpperCase();
    const verb = verbNamed(word);
    const verbs = [
      ...new Set([...(verb ? [verb] : []), ...(Object.hasOwn(topics, word) ? (topics[word] ?? []) : [])]),
    ];
    const lines = verbs.flatMap(linesFor);
    if (word === 'LCA') lines.push(...lineCommandHelp, ...directoryHelp);
    for (const [name, { syntax }] of Object.entries(controls))
      if (word === name || word === 'PROCEDURES') lines.push(syntax);
    if (!word) {
      for (const [topic, all] of Object.entries(topics)) {
        const names = all.map(({ name }) => name).join(' ');
        lines.push(
          ...(names.match(/\S.{0,58}(?= |$)/g) ?? []).map(
            (part, index) => (index === 0 ? topic : '').padEnd(12) + part,
          ),
        );
      }
      const own = Object.keys(terminal.siteCommands).join(' ');
      lines.push(
        ...(own ? [`SITE        ${own}`] : []),
        '',
        'HELP with a command, a topic or LCA says more.',
      );
    }
    if (lines.length === 0)
      throw notFound(`There is no command or topic ${word.slice(0, 20)}. HELP lists them.`);
    return display(terminal, `HELP ${word}`.trimEnd(), lines, { kind: 'LIST', subject: 'HELP' });
  },
};

const topics: Record<string, readonly Verb[]> = {
  SESSIONS: [...sessionVerbs, help],
  MOVING: movingVerbs,
  EDITING: editingVerbs,
  MEMBERS: [...directoryVerbs, ...memberVerbs],
  RECORDS: [...libraryVerbs, ...userVerbs],
  CONTROL: changeControlVerbs,
  SYSTEM: [...submittingVerbs, ...queueVerbs, ...systemVerbs],
  PEOPLE: [...mailVerbs, ...calendarVerbs],
  PROCEDURES: [...procedureVerbs, ...variableVerbs],
};

const verbs = Object.values(topics).flat();
const abbreviations = verbs.flatMap((verb) => {
  const least = verb.name.replace(/[a-z]+$/, '').length;
  return [...verb.name.slice(least)].map((_, more): [string, Verb] => [
    verb.name.slice(0, least + more).toUpperCase(),
    verb,
  ]);
});
const names = verbs.flatMap((verb) =>
  [verb.name, ...(verb.also ?? [])].map((name): [string, Verb] => [name.toUpperCase(), verb]),
);
const verbsByWord = new Map([...abbreviations, ...names]);

export function verbNamed(word: string): Verb | undefined {
  return verbsByWord.get(word);
}
