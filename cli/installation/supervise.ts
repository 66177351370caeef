import { once } from 'node:events';
import { signInAdministratorOnce } from '../client/sign-in.ts';
import { during } from '../long-work.ts';
import { progress } from '../terminal.ts';
import type { Home } from './home.ts';
import { tryLock } from './lock.ts';
import { readSite } from './site-file.ts';
import { startingText } from './status.ts';
import { Supervisor } from './supervisor.ts';

/** Runs the installation until a signal stops it. Returns false at once if the home is locked. */
export async function supervise(home: Home, onStarted: () => Promise<void>): Promise<boolean> {
  const unlock = tryLock(home);
  if (unlock === undefined) return false;

  const stopping = new AbortController();
  const stopped = once(stopping.signal, 'abort');
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());

  const note = (text: string): void => progress(`${new Date().toISOString()} ${text}`);
  const supervisor = new Supervisor(home, await readSite(home), note);
  try {
    await during(
      () => startingText(home),
      () => supervisor.start(stopping.signal),
    );
    if (!stopping.signal.aborted) {
      await signInAdministratorOnce(home);
      supervisor.announceStarted();
      await onStarted();
    }
    await stopped;
  } finally {
    await supervisor.stop();
    unlock();
  }
  return true;
}
