import { hostname } from 'node:os';
import type { ProcessServiceService } from '../contracts/gen/opsframe/process/v1/process.ts';
import type { Handlers } from './rpc/handlers.ts';

export function processHandlers(service: string): Handlers<typeof ProcessServiceService> {
  return {
    async getProcess() {
      const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
      return {
        service,
        host: hostname(),
        pid: process.pid,
        startTime: new Date(performance.timeOrigin),
        cpuUs: userCPUTime + systemCPUTime,
        residentBytes: process.memoryUsage.rss(),
        peakResidentBytes: maxRSS * 1024,
      };
    },
  };
}
