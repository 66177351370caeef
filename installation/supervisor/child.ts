import { spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import type { Home } from '../home.ts';
import type { Launch } from './launch.ts';
import type { LogFile } from './log-file.ts';
import { identify, type ProcessIdentity } from './process-identity.ts';

export interface Child {
  /** Undefined when the process did not start, or ended at once. */
  identity: ProcessIdentity | undefined;
  /** Says how it ended. */
  ended: Promise<string>;
}

export function startChild(home: Home, launch: Launch, log: LogFile): Child {
  const output = log.open();
  try {
    // In its own session, so Ctrl-C reaches the supervisor alone and the stop keeps its order.
    const child = spawn(launch.program, launch.arguments, {
      cwd: home.root,
      env: launch.environment,
      stdio: ['ignore', output, output],
      detached: true,
    });
    const ended = new Promise<string>((resolve) => {
      child.once('error', (error) => resolve(`could not be started (${error.message})`));
      child.once('exit', (status, signal) =>
        resolve(signal ? `was ended by ${signal}` : `exited with ${status}`),
      );
    });
    return { identity: child.pid === undefined ? undefined : identify(child.pid), ended };
  } finally {
    closeSync(output);
  }
}
