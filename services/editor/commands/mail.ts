import { positiveNumber } from '../../../lib/editing/operands.ts';
import { table } from '../../../lib/text/table.ts';
import { deliverDueNotes } from '../people/calendar.ts';
import { deleteMail, deliver, loadMailbox, openMail } from '../people/mail.ts';
import { existingUser } from '../people/users.ts';
import { linesNamed } from '../sessions/references.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { fields, type Verb } from './verb.ts';

async function send(
  terminal: Terminal,
  given: string,
  lines: readonly string[],
  subject = '',
): Promise<string> {
  const user = await existingUser(terminal.editor, given === '*' ? terminal.principal.name : given);
  await terminal.commit((transaction) =>
    deliver(transaction, user, [{ sender: terminal.principal.name, subject, lines }]),
  );
  return `Mail is sent to ${user}`;
}

export const mailVerbs: Verb[] = [
  {
    name: 'MAIL',
    syntax: "user[,member][,SUBJECT='text']",
    summary: "Sends a member's text, or the session's.",
    words: [1, 2],
    keywords: ['SUBJECT', 'PSWD'],
    run: async (terminal, { words: [user = '', member], keywords }) =>
      send(
        terminal,
        user,
        member ? await linesNamed(terminal, member) : terminal.lines,
        keywords.SUBJECT ?? member?.toUpperCase() ?? terminal.session.title,
      ),
  },
  {
    name: 'MAILI',
    syntax: 'user,text',
    summary: 'Sends one line.',
    words: [2, 2],
    rest: true,
    run: (terminal, { words: [user = '', text = ''] }) => send(terminal, user, [text.trim()]),
  },
  {
    name: 'OPEN',
    syntax: '[number]',
    summary: 'Shows that mail, or the oldest that is unread.',
    words: [0, 1],
    async run(terminal, { words: [given] }) {
      await deliverDueNotes(terminal.editor, terminal.caller);
      const { number, sender, at, subject, lines } = await terminal.commit((transaction) =>
        openMail(transaction, given ? positiveNumber(given) : 0),
      );
      const heading = fields({ MAIL: number, FROM: sender, SENT: terminal.timeText(at), SUBJECT: subject });
      return display(terminal, 'OPEN', [...heading, '', ...lines], { kind: 'LIST', subject: 'MAIL' });
    },
  },
  {
    name: 'LIBRARYQ',
    also: ['LIBQ'],
    syntax: '',
    summary: 'Lists your mail.',
    async run(terminal) {
      await deliverDueNotes(terminal.editor, terminal.caller);
      const { mail } = await loadMailbox(terminal.editor.store, terminal.principal.name);
      const rows = mail.map(({ number, read, sender, at, subject }) => [
        String(number),
        read ? 'READ' : 'NEW',
        sender,
        terminal.timeText(at).slice(0, 16),
        subject,
      ]);
      return display(
        terminal,
        'DISP -> LIBRARYQ',
        table([['NUMBER', 'STATUS', 'FROM', 'SENT', 'SUBJECT'], ...rows]),
      );
    },
  },
  {
    name: 'PURGEQ',
    syntax: 'number',
    summary: 'Deletes mail.',
    words: [1, 1],
    async run(terminal, { words: [given] }) {
      await terminal.commit((transaction) => deleteMail(transaction, positiveNumber(given)));
      return `Mail ${given} is deleted`;
    },
  },
];
