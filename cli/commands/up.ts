import { readdirSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { confinesMarker, Home, signedInMarker } from '../../installation/home.ts';
import { findProgram } from '../../installation/programs.ts';
import { adminPasswordSecret, adminUser } from '../../installation/secrets.ts';
import { ensureSiteFile } from '../../installation/site-file.ts';
import { startDetached } from '../../installation/supervisor/detach.ts';
import { liveState } from '../../installation/supervisor/state.ts';
import { notReady, startingText, statusOf } from '../../installation/supervisor/status.ts';
import { exitStatus, Failure } from '../../lib/terminal/failure.ts';
import { during } from '../../lib/terminal/long-work.ts';
import { printJson, progress } from '../../lib/terminal/output.ts';

interface UpOptions {
  detach?: boolean;
  json?: boolean;
}

const pollMs = 100;
/** How long a running installation gets to bring a failed process back. */
const recoveryMs = 30_000;

export async function up(options: UpOptions): Promise<void> {
  const home = new Home();
  home.create();
  const first = home.read(signedInMarker) === undefined;
  const announce = (text: string): Promise<void> => report(home, text, first, options);
  let patience = recoveryMs / pollMs;

  for (; ; await delay(pollMs)) {
    const state = liveState(home);
    if (state.supervisor === undefined) {
      if (await start(home, options, announce)) return;
    } else if (state.started) {
      const status = await statusOf(home);
      if (status.ready) return announce('Opsframe is already up.');
      if (patience-- > 0) continue;
      throw new Failure(
        `running, but not ready: ${notReady(status).join(', ')}. The logs are in ${home.path('logs')}`,
        exitStatus.unreachable,
      );
    }
  }
}

/** False when another `up`, or a `down`, got to the home first. */
async function start(
  home: Home,
  options: UpOptions,
  announce: (text: string) => Promise<void>,
): Promise<boolean> {
  for (const program of ['redis-server', 'nats-server', 'perl']) findProgram(program);
  const isNew = readdirSync(home.path('data', 'redis')).length === 0;
  if (isNew) home.write(confinesMarker, '');
  await ensureSiteFile(home);

  if (!options.detach) {
    const { supervise } = await import('../supervise.ts');
    return supervise(home, () => announce('Opsframe is up. Ctrl-C stops it.'));
  }

  const started = await during(
    () => startingText(home),
    () => startDetached(home),
  );
  if (started) await announce('Opsframe is up.');
  return started;
}

async function report(home: Home, text: string, first: boolean, options: UpOptions): Promise<void> {
  progress(`${text} Its home is ${home.root}`);
  progress(
    `The web console is at http://${liveState(home).addresses.web}. \`opsframe open\` signs you in there.`,
  );
  if (first) {
    progress(
      `You are signed in as ${adminUser}. The password is in ${home.path('secrets', adminPasswordSecret)}`,
    );
  }
  if (options.json) await printJson(await statusOf(home));
}
