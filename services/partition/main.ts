import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { Level } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { FlowServiceService } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { type Predecessor, WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { AwaitedFiles } from './awaited-files.ts';
import { createExecutors } from './executors/registry.ts';
import { runJobHost } from './hosting/host-main.ts';
import { JobHosts } from './hosting/job-hosts.ts';
import { jobHostVariable } from './hosting/protocol.ts';
import { messages } from './messages.ts';
import { powerReplyId } from './partition.ts';
import { connectRuntime } from './runtime.ts';
import { prepare } from './setup.ts';
import type { Site } from './site-settings.ts';
import { Worker } from './work/worker.ts';

export async function main(readSite: SiteReader<Site>): Promise<void> {
  if (process.env[jobHostVariable]) return runJobHost();

  await runService('partition', readSite, async (service) => {
    const { site, log, health } = service;
    const [{ setup, state: confinement }] = await Promise.all([
      prepare(service.environment, site),
      service.signIn(),
    ]);
    const { runtime, link } = connectRuntime(service, setup);
    if (confinement.shortfall) {
      log.warn(confinement, 'confinement is incomplete');
      const lines = [messages.notConfined(confinement.shortfall)];
      link.write({ partition: 'F1', replyId: powerReplyId, lines, level: Level.WARNING });
    }

    void reportCommands(service);
    const automation = service.connect(AutomationServiceService, 'console');
    service.every(500, 'following the start-up definitions', async () => {
      for await (const { startup } of automation.watchStartup({}, { signal: service.stopping }))
        runtime.startup = startup;
    });

    const awaitedFiles = new AwaitedFiles(service.connect(FlowServiceService, 'scheduler'));
    service.every(1000, 'following the files that flows wait for', () =>
      awaitedFiles.follow(site.system, service.stopping),
    );
    service.every(500, 'looking for the files that flows wait for', () => awaitedFiles.look());

    const parts = {
      power: service.connect(WorkServiceService, 'power'),
      partitions: setup.settings.partitions.map((offer) => ({
        ...offer,
        executors: createExecutors({ ...setup.settings, confinement: setup.confinement }),
      })),
      runtime,
      hosts: new JobHosts(setup),
      confinement,
      onAttach: health.changed,
    };

    let worker: Worker | undefined;
    health.require('power', () => worker?.attached ?? false);
    service.onDrain(() => worker?.drain(site.shutdownGraceMs));
    service.onClose(() => link.stored(AbortSignal.timeout(1000)));

    // A lost lease is the end of a worker id, not of the process.
    void (async () => {
      for (let predecessor: Predecessor | undefined; !service.stopping.aborted; ) {
        worker = new Worker(parts, predecessor);
        predecessor = await worker.work();
      }
    })();
  });
}
