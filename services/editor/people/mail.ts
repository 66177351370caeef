// Mailboxes. `mailbox:USER` lists a user's mail, and `mail:USER:NUMBER` holds the lines of each.
import { z } from 'zod';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Reader, Transaction } from '../store/transaction.ts';
import { loadUser } from './users.ts';

const mailBytesMax = 256 * 1024;
const subjectLengthMax = 80;

const envelopeRecord = z.object({
  number: z.number(),
  sender: z.string(),
  at: z.number(),
  subject: z.string(),
  read: z.boolean(),
});
export type Envelope = z.infer<typeof envelopeRecord>;
export const mailRecord = envelopeRecord.extend({ lines: z.array(z.string()) });

const mailboxRecord = z.object({ last: z.number(), mail: z.array(envelopeRecord) });
type Mailbox = z.infer<typeof mailboxRecord>;

export interface Letter {
  /** That of a notice starts with `*`. */
  readonly sender: string;
  readonly subject?: string;
  readonly lines: readonly string[];
}

const mailboxKey = (user: string): string => `mailbox:${user}`;
const mailKey = (user: string, number: number): string => `mail:${user}:${number}`;
const isNotice = ({ sender }: Pick<Letter, 'sender'>): boolean => sender.startsWith('*');

export async function loadMailbox(reader: Reader, user: string): Promise<Mailbox> {
  return (await reader.load(mailboxKey(user), mailboxRecord)) ?? { last: 0, mail: [] };
}

/** A full mailbox drops its oldest mail that was read, or else its oldest notice, which the log still has. */
export async function deliver(
  transaction: Transaction,
  user: string,
  letters: readonly Letter[],
): Promise<null> {
  const [box, { mailLimit }] = await Promise.all([
    loadMailbox(transaction, user),
    loadUser(transaction, user),
  ]);
  for (const { sender, subject, lines } of letters) {
    if (lines.reduce((bytes, line) => bytes + Buffer.byteLength(line) + 1, 0) > mailBytesMax)
      throw new Refusal(
        'INVALID_ARGUMENT',
        `Mail holds at most ${mailBytesMax / 1024} KiB. Send the name of a member.`,
      );

    if (box.mail.length >= mailLimit) {
      const dropped = box.mail.find(({ read }) => read) ?? box.mail.find(isNotice);
      if (!dropped && !isNotice({ sender }))
        throw new Refusal(
          'RESOURCE_EXHAUSTED',
          `${user} has ${box.mail.length} pieces of unread mail, which is their limit. Try later.`,
        );
      box.mail = box.mail.filter((each) => each !== dropped);
      if (dropped) transaction.put(mailKey(user, dropped.number), undefined);
    }
    const heading = (subject || lines.find((line) => line.trim()) || '').replace(/\p{Cc}/gu, ' ').trim();
    const number = ++box.last;
    box.mail.push({
      number,
      sender,
      at: transaction.now,
      subject: [...heading.slice(0, 2 * subjectLengthMax)].slice(0, subjectLengthMax).join(''),
      read: false,
    });
    transaction.put(mailKey(user, number), lines);
  }
  transaction.put(mailboxKey(user), box);
  return null;
}

function missing(number: number): Refusal {
  return new Refusal(
    'NOT_FOUND',
    `You have no ${number ? `mail number ${number}` : 'unread mail'}. LIBRARYQ lists your mail.`,
  );
}

/** Number 0 is the oldest that is unread. */
export async function openMail(
  transaction: Transaction,
  number: number,
): Promise<z.infer<typeof mailRecord>> {
  const user = transaction.principal.name;
  const box = await loadMailbox(transaction, user);
  const envelope = box.mail.find((each) => (number ? each.number === number : !each.read));
  if (!envelope) throw missing(number);
  envelope.read = true;
  transaction.put(mailboxKey(user), box);
  return {
    ...envelope,
    lines: (await transaction.load(mailKey(user, envelope.number), z.array(z.string()))) ?? [],
  };
}

export async function deleteMail(transaction: Transaction, number: number): Promise<null> {
  const user = transaction.principal.name;
  const box = await loadMailbox(transaction, user);
  if (!box.mail.some((each) => each.number === number)) throw missing(number);
  transaction.put(mailboxKey(user), { ...box, mail: box.mail.filter((each) => each.number !== number) });
  transaction.put(mailKey(user, number), undefined);
  return null;
}
