// The hidden command that `up --detach` leaves behind. It tells that command how the start went.
import { Home } from '../../installation/home.ts';
import type { StartOutcome } from '../../installation/supervisor/detach.ts';
import { messageOf } from '../../lib/terminal/failure.ts';
import { supervise } from '../supervise.ts';

export async function runDetached(): Promise<void> {
  const home = new Home();
  try {
    if (!(await supervise(home, () => tell({ kind: 'started' })))) await tell({ kind: 'locked' });
  } catch (error) {
    await tell({ kind: 'failed', message: messageOf(error) });
    throw error;
  }
}

/** The command may have been interrupted meanwhile; the installation runs on without it. */
function tell(outcome: StartOutcome): Promise<void> {
  return new Promise((resolve) => {
    if (process.connected && process.send) process.send(outcome, () => resolve());
    else resolve();
  });
}
