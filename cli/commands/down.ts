import { existsSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { processNames, stopOrder } from '../../installation/catalog.ts';
import { Home } from '../../installation/home.ts';
import { tryLock } from '../../installation/supervisor/lock.ts';
import { isUp, liveState } from '../../installation/supervisor/state.ts';
import { stopProcess, stopSupervisor } from '../../installation/supervisor/stopping.ts';
import { during } from '../../lib/terminal/long-work.ts';
import { type JsonOption, printJson, progress } from '../../lib/terminal/output.ts';

const pollMs = 50;

export async function down(options: JsonOption): Promise<void> {
  const home = new Home();
  const wasUp = isUp(liveState(home));
  if (existsSync(home.path('run')))
    await during(
      () => `Stopping: ${liveState(home).processes.length} of ${processNames.length} processes are left`,
      () => stopEverything(home),
    );
  progress(
    wasUp ? `Opsframe is down. Its data stays in ${home.root}` : `Opsframe is not running in ${home.root}`,
  );
  if (options.json) await printJson({ home: home.root, stopped: wasUp });
}

async function stopEverything(home: Home): Promise<void> {
  let unlock = tryLock(home);
  while (unlock === undefined) {
    const { supervisor } = liveState(home);
    await (supervisor ? stopSupervisor(home, supervisor) : delay(pollMs));
    unlock = tryLock(home);
  }

  // A supervisor that was killed leaves its processes running.
  try {
    const { processes } = liveState(home);
    for (const names of stopOrder) {
      const group = processes.filter(({ name }) => names.includes(name));
      await Promise.all(group.map((record) => stopProcess(home, record)));
    }
  } finally {
    unlock();
  }
}
