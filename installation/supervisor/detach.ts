// Starts the supervisor that `up --detach` leaves behind.
import { spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { exitStatus, Failure } from '../../lib/terminal/failure.ts';
import { fieldsOf, type Home } from '../home.ts';
import { entryPoint } from '../package.ts';
import { cleanEnvironment } from './launch.ts';
import { LogFile } from './log-file.ts';

export type StartOutcome = { kind: 'started' } | { kind: 'locked' } | { kind: 'failed'; message: string };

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
