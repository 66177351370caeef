import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { consoleStream } from '../../lib/contracts/subjects.ts';
import { runService } from '../../lib/platform/service.ts';
import { ConsoleFilters } from './console-filters.ts';
import { ConsoleLog } from './log.ts';
import { canzlogHandlers } from './rpc.ts';

export function main(): Promise<void> {
  return runService('canzlog', async (service) => {
    const [bus] = await Promise.all([service.openBus(), service.signIn()]);
    await service.patiently('NATS', () =>
      bus.ensureStream({ ...consoleStream, bytesMax: service.site.logBytesMax }),
    );
    const filters = new ConsoleFilters(service.connect(AutomationServiceService, 'console'), service.clock);
    service.serve(CanzlogServiceService, canzlogHandlers(new ConsoleLog(bus), filters));
  });
}
