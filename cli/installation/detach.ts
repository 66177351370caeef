// Both ends of `up --detach`: the command that waits, and the supervisor that it leaves behind.
import { spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { exitStatus, Failure, messageOf } from '../failure.ts';
import { entryPoint } from '../package.ts';
import { fieldsOf, Home } from './home.ts';
import { cleanEnvironment } from './launch.ts';
import { LogFile } from './log-file.ts';

type Outcome = { kind: 'started' } | { kind: 'locked' } | { kind: 'failed'; message: string };

/** Starts a supervisor in the background, and waits for its start. Returns false if the home is locked. */
export async function startDetached(home: Home): Promise<boolean> {
  const log = new LogFile(home, 'supervisor');
  const output = log.open();
  const child = spawn(process.execPath, [entryPoint, 'supervise'], {
    cwd: home.root,
    env: { ...cleanEnvironment(), OPSFRAME_HOME: home.root },
    stdio: ['ignore', output, output, 'ipc'],
    detached: true,
  });
  closeSync(output);

  const outcome = await new Promise<Record<string, unknown>>((resolve, reject) => {
    child.once('message', (message) => resolve(fieldsOf(message)));
    child.once('disconnect', () => void delay(0).then(() => resolve({})));
    child.once('error', reject);
  });
  if (child.connected) child.disconnect();
  child.unref();

  if (outcome.kind === 'started' || outcome.kind === 'locked') return outcome.kind === 'started';
  const cause = outcome.message ?? `the supervisor was stopped while starting. Its log is ${log.path}`;
  throw new Failure(String(cause), exitStatus.unreachable);
}

export async function runDetached(): Promise<void> {
  const home = new Home();
  const { supervise } = await import('./supervise.ts');
  try {
    if (!(await supervise(home, () => tell({ kind: 'started' })))) await tell({ kind: 'locked' });
  } catch (error) {
    await tell({ kind: 'failed', message: messageOf(error) });
    throw error;
  }
}

/** The command may have been interrupted meanwhile; the installation runs on without it. */
function tell(outcome: Outcome): Promise<void> {
  return new Promise((resolve) => {
    if (process.connected && process.send) process.send(outcome, () => resolve());
    else resolve();
  });
}
