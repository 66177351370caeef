/** Follows CMDMON's setting, and sends canzlog what this service has measured. */
import { AsyncResource } from 'node:async_hooks';
import {
  type CommandStatistic,
  Monitoring,
  StatisticsServiceService,
} from '../../contracts/gen/opsframe/canzlog/v1/statistics.ts';
import type { Service } from '../service.ts';
import { reportTo } from './meter.ts';

const perCallMax = 1000;
const settingWaitMsMax = 500;
const waitingMax = 20_000;

/** Resolves when the setting is known, or canzlog has failed to tell it. */
export function reportCommands(service: Service): Promise<void> {
  const canzlog = service.connect(StatisticsServiceService, 'canzlog');
  const waiting: CommandStatistic[] = [];
  let isSending = false;
  let wantsAll = false;

  // Bound, so that the sending is charged to no command.
  const send = AsyncResource.bind(async (): Promise<void> => {
    isSending = true;
    await new Promise(setImmediate);
    while (waiting.length > 0) {
      const statistics = waiting.splice(0, perCallMax);
      await canzlog
        .recordCommands({ requestId: '', statistics })
        .catch(() => service.log.warn({ count: statistics.length }, 'command statistics were lost'));
    }
    isSending = false;
  });

  const keep: Parameters<typeof reportTo>[0] = (measured) => {
    if ((measured.parent && !wantsAll) || waiting.length >= waitingMax) return;
    waiting.push({ ...measured, task: service.name });
    if (!isSending) void send();
  };

  return new Promise((known) => {
    setTimeout(known, settingWaitMsMax).unref();
    service.every(1000, 'following CMDMON', async () => {
      try {
        for await (const { monitoring } of canzlog.watchMonitoring({}, { signal: service.stopping })) {
          wantsAll = monitoring === Monitoring.ALL;
          reportTo(monitoring === Monitoring.UNSPECIFIED ? undefined : keep);
          known();
        }
      } finally {
        known();
      }
    });
  });
}
