import { Interface } from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { hasReason } from '../../../lib/platform/refusal.ts';
import type { Visitor } from '../visitors.ts';
import { type FormField, formBody } from './dialogs/form.ts';
import { textRows } from './panel.ts';
import { type Session, wrong } from './session.ts';

const attemptsMax = 5;

const secret = { length: 54, hidden: true };
const fields: FormField[] = [
  { name: 'user', label: 'User', length: 8, help: 'The name that you sign in with anywhere else.' },
  { name: 'password', label: 'Password', ...secret, help: 'It does not show, and its case counts.' },
  {
    name: 'new',
    label: 'New password',
    ...secret,
    help: 'To change your password, type the new one here and again below.',
  },
  { name: 'verify', label: 'New password again', ...secret, help: 'The same as the new password above.' },
];

function signIn({ gateway }: Session, values: Record<string, string>, address: string): Promise<Visitor> {
  const { user = '', password = '', new: newPassword = '', verify = '' } = values;
  if (!user.trim() || !password) throw wrong('Type your user name and your password.');
  if (newPassword !== verify) throw wrong('The two new passwords differ. Type them again.');
  const credential = { user: user.trim(), password, newPassword: newPassword || undefined };
  return gateway.visitors
    .signIn({ $case: 'password', value: credential }, { interface: Interface.TN3270, address })
    .catch((error: unknown) => {
      const hasExpired = hasReason(error, 'PASSWORD_EXPIRED');
      throw hasExpired ? wrong('Your password has expired. Type it again, and a new one twice.') : error;
    });
}

export async function signOn(session: Session, address: string): Promise<Visitor> {
  let user = '';
  for (let attempts = 0; attempts < attemptsMax; ) {
    const { key, typed } = await session.ask({
      title: 'OPSFRAME SIGN-ON',
      help: 'Type your user name and password, and press Enter. Tab goes from field to field.',
      legend: 'Enter=Sign on PF1=Help PF3=Disconnect',
      command: null,
      cursor: user ? 'password' : 'user',
      body: [
        ...textRows(['O P S F R A M E'], { colour: 'white', bright: true }, 2),
        ...textRows(['Batch operations'], { colour: 'turquoise' }, 3),
        ...formBody(fields, { user }, session.size, 6),
      ],
    });
    if (key === 'PF3') throw session.terminal.part('Goodbye.');
    user = typed.user ?? user;
    if (key !== 'ENTER') continue;
    if (typed.password) attempts++;
    const visitor = await session.attempt(() => signIn(session, { ...typed, user }, address));
    if (visitor && typed.new) session.say('Your password is changed.');
    if (visitor) return visitor;
  }
  throw session.terminal.part(`${attemptsMax} attempts to sign on have failed. Connect again.`);
}
