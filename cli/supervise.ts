import { once } from 'node:events';
import type { Home } from '../installation/home.ts';
import { readSite } from '../installation/site-file.ts';
import { tryLock } from '../installation/supervisor/lock.ts';
import { startingText } from '../installation/supervisor/status.ts';
import { Supervisor } from '../installation/supervisor/supervisor.ts';
import { during } from '../lib/terminal/long-work.ts';
import { progress } from '../lib/terminal/output.ts';
import { signInAdministratorOnce } from './client/sign-in.ts';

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
