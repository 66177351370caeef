import { listenersOf, processNames } from '../../installation/catalog.ts';
import { Home } from '../../installation/home.ts';
import { type Status, statusOf } from '../../installation/supervisor/status.ts';
import { exitStatus } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printTable, progress } from '../../lib/terminal/output.ts';

export async function status(options: JsonOption): Promise<number> {
  const found = await statusOf(new Home());

  if (options.json) await printJson(found);
  else if (found.running) await printTable(['PROCESS', 'STATE', 'PID', 'ADDRESS', 'RESTARTS'], rows(found));

  if (!found.running) {
    progress(`Opsframe is not running in ${found.home}. Start it with: opsframe up --detach`);
  } else if (found.supervisor === null) {
    progress('The supervisor is gone, so nothing restarts a process that dies. Run: opsframe up --detach');
  }
  return found.running ? 0 : exitStatus.unreachable;
}

function rows({ processes, addresses }: Status): string[][] {
  return processNames.flatMap((name) => {
    const found = processes.find((each) => each.name === name);
    const address = addresses[name] ?? '';
    if (found === undefined) return [[name, 'down', '', address, '']];
    const listeners = listenersOf(name).map((listener) => [
      `  ${listener}`,
      '',
      '',
      addresses[listener] ?? '',
      '',
    ]);
    return [
      [name, found.ready ? 'ready' : 'not ready', String(found.pid), address, String(found.restarts)],
      ...listeners,
    ];
  });
}
