import { z } from 'zod';
import { dataSpaceOf } from '../../lib/console-log/data-space.ts';
import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { StatisticsServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { withinProfile } from '../../lib/platform/commands.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { pause } from '../../lib/platform/waiting.ts';
import { Canzlog } from './canzlog.ts';
import { commandHandlers } from './commands.ts';
import { canzlogMetrics } from './metrics.ts';
import { canzlogHandlers, statisticsHandlers } from './rpc.ts';
import type { Site } from './site-settings.ts';

const storeFormat = 1;
const watchMs = { calm: 1000, stressed: 100 };
const lastCaptureMsMax = 4000;

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('canzlog', readSite, async (service) => {
    const { site, clock, stopping } = service;
    const directory = service.environment.read('OPSFRAME_ARCHIVE_DIRECTORY', z.string());
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () => bus.ensureStream(dataSpaceOf(site)));

    const canzlog = new Canzlog(service, store, bus, directory);
    const { archive, archiver, announcer, keeper, monitor, statistics, style } = canzlog;
    await archive.segments.open();
    await keeper.claim(clock.now());
    await service.patiently('Redis', () => style.refresh());

    service.every(watchMs.stressed, 'watching the data space', async () => {
      await keeper.claim(clock.now());
      const reading = await monitor.measure();
      const isStressed = keeper.isOurs && (await monitor.act(reading));
      await announcer.send();
      if (!isStressed) await pause(watchMs.calm - watchMs.stressed, stopping);
    });
    service.every(Math.min(site.canzlog.archiveEveryMs, 1000), 'archiving', () => archiver.work());
    service.onDrain(async () => {
      if (style.statements.capture)
        await Promise.race([
          statistics.captureUnasked().then(() => announcer.send()),
          pause(lastCaptureMsMax),
        ]);
    });

    canzlogMetrics.addGauges(async () => ({
      canzlog_stress_level: (await monitor.measure()).readers.map(({ name, level }) => [
        name.toLowerCase(),
        level,
      ]),
    }));
    void reportCommands(service);
    service.serve(CanzlogServiceService, canzlogHandlers(canzlog));
    service.serve(StatisticsServiceService, statisticsHandlers(canzlog));
    service.serve(CommandServiceService, withinProfile(commandHandlers(canzlog)));
  });
}
