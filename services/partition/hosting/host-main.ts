// The process of a job host. protocol.ts says what that is.
import { once } from 'node:events';
import { Service } from '../../../lib/platform/service.ts';
import { reportCommands } from '../../../lib/platform/statistics/reporting.ts';
import { createExecutors } from '../executors/registry.ts';
import { connectRuntime, type Setup } from '../runtime.ts';
import { LocalRun } from '../work/local-run.ts';
import { aliveEveryMs, type FromHost, type ToHost } from './protocol.ts';
import { RelayedConsole } from './relayed-console.ts';

/** A failure means that the partition has gone, which ends this process too. */
function send(message: FromHost): void {
  process.send?.(message, undefined, undefined, () => undefined);
}

export async function runJobHost(): Promise<void> {
  // A service manager signals every process of a service, but the partition decides when its jobs stop.
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
  let service: Service<Setup['site']> | undefined;
  let isRunning = false;
  // Its launchers then kill its steps. An idle host first sends the spans that it still holds.
  process.on('disconnect', () => (service && !isRunning ? void service.shutDown() : process.exit(0)));

  const [first]: ToHost[] = await once(process, 'message');
  if (first?.kind !== 'setup') throw new Error('a job host is started by its partition');
  const { setup } = first;
  service = new Service('partition', setup.site);
  await service.observe();
  await service.signIn();

  const { runtime: connected, link } = connectRuntime(service, setup);
  const console = new RelayedConsole(link, send);
  const runtime = { ...connected, console };
  const executors = createExecutors({ ...setup.settings, confinement: setup.confinement });
  await reportCommands(service);

  let run: LocalRun | undefined;
  process.on('message', (message: ToHost) => {
    if (message.kind === 'startup') runtime.startup = message.startup;
    if (message.kind === 'stored') console.onStored(message.count);
    if (message.kind === 'order') run?.obey(message.order);
    if (message.kind !== 'run') return;

    const { assignment, job, partition, deadlineMs } = message;
    const alive = setInterval(() => send({ kind: 'alive' }), aliveEveryMs);
    isRunning = true;
    run = new LocalRun(assignment, job, { ...partition, executors }, runtime, (report) =>
      send({ kind: 'report', report }),
    );
    run.obey({ kind: 'lease', deadlineMs });
    void run.start().then(() => {
      clearInterval(alive);
      isRunning = false;
      send({ kind: 'over' });
    });
  });
  send({ kind: 'ready' });
}
