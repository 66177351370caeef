// A connection from its first byte to its last.

import type { Socket } from 'node:net';
import { Interface } from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { charactersOf } from '../../../lib/tn3270/index.ts';
import type { Gateway } from '../gateway.ts';
import type { Visitor } from '../visitors.ts';
import { type FormField, formBody } from './dialogs/form.ts';
import { mainMenu } from './main-menu.ts';
import { textRows } from './panel.ts';
import { Session, wrong } from './session.ts';
import { Hangup, Terminal } from './terminal.ts';

const signOnIdleMs = 120_000;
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

/** The numbers of each user's terminals. One that connects again gets its number back, and so its edit sessions. */
const numbersInUse = new Set<string>();
let connections = 0;

function signIn({ gateway }: Session, values: Record<string, string>, address: string): Promise<Visitor> {
  const { user = '', password = '', new: newPassword = '', verify = '' } = values;
  if (!user.trim() || !password) throw wrong('Type your user name and your password.');
  if (newPassword !== verify) throw wrong('The two new passwords differ. Type them again.');
  const credential = { user: user.trim(), password, newPassword: newPassword || undefined };
  return gateway.visitors
    .signIn({ $case: 'password', value: credential }, { interface: Interface.TN3270, address })
    .catch((error: unknown) => {
      const hasExpired = isRefusal(error, 'FAILED_PRECONDITION') && error.message.includes('--new-password');
      throw hasExpired ? wrong('Your password has expired. Type it again, and a new one twice.') : error;
    });
}

async function signOn(session: Session, address: string): Promise<Visitor> {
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

async function visit(session: Session, visitor: Visitor): Promise<void> {
  session.visitor = visitor;
  await session.call(({ security }, calling) => security.getUser({ name: '' }, calling));
  const { user } = session;
  for (session.number = 1; numbersInUse.has(`${user} ${session.number}`); ) session.number++;
  numbersInUse.add(`${user} ${session.number}`);
  try {
    await mainMenu(session, visitor.login?.profile?.signOnCommand ?? '');
  } finally {
    numbersInUse.delete(`${user} ${session.number}`);
  }
}

/** Whatever goes wrong ends this connection and no other. */
export async function attend(gateway: Gateway, socket: Socket): Promise<void> {
  const { site, log } = gateway.service;
  const address = (socket.remoteAddress ?? '').replace(/^::ffff:/, '');
  const patienceMs = Math.min(site.terminalIdleMs, signOnIdleMs);
  const name = `T${String(++connections % 1e7).padStart(7, '0')}`;
  const terminal = new Terminal(socket, name, patienceMs, charactersOf(site.terminalCodePage));
  try {
    await terminal.negotiate();
    for (;;) {
      const session = new Session(gateway, terminal);
      terminal.idleMs = patienceMs;
      const visitor = await signOn(session, address);
      terminal.idleMs = site.terminalIdleMs;
      // A key that cannot be revoked now expires by itself.
      await visit(session, visitor).finally(() => gateway.visitors.signOut(visitor).catch(() => undefined));
    }
  } catch (error) {
    if (error instanceof Hangup) log.debug({ address, cause: error.message }, 'a terminal has gone');
    else log.warn({ address, err: error }, 'a terminal was dropped');
    terminal.hangUp('its dialog has ended');
  }
}
