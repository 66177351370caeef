// A connection from its first byte to its last.

import type { Socket } from 'node:net';
import type { Gateway } from '../gateway.ts';
import type { Visitor } from '../visitors.ts';
import { mainMenu } from './main-menu.ts';
import { charactersOf } from './protocol/index.ts';
import { Session } from './session.ts';
import { signOn } from './sign-on.ts';
import { Hangup, Terminal } from './terminal.ts';

const signOnIdleMs = 120_000;
/** The numbers of each user's terminals. One that connects again gets its number back, and so its edit sessions. */
const numbersInUse = new Set<string>();
let connections = 0;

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
