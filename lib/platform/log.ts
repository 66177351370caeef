import { destination, type Logger, pino } from 'pino';

export type Log = Logger;

/** JSON lines on stdout, written at once so that a crash loses none. */
export function createLog(service: string, level: string): Log {
  const options = {
    level,
    base: { service, pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
    // ioredis attaches the failed command to its errors, and the arguments may hold users' text.
    redact: { paths: ['err.command'], remove: true },
  };
  return pino(options, destination({ sync: true }));
}
