import { destination, type Logger, pino, stdSerializers } from 'pino';
import { withSourcePlaces } from './source-places.ts';

export type Log = Logger;

function errorFields(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const fields = stdSerializers.err(error);
  return Object.assign(fields, { stack: withSourcePlaces(fields.stack) });
}

/** JSON lines on stdout, written at once so that a crash loses none. */
export function createLog(service: string, level: string): Log {
  const options = {
    level,
    base: { service, pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
    serializers: { err: errorFields },
    // ioredis attaches the failed command to its errors, and the arguments may hold users' text.
    redact: { paths: ['err.command'], remove: true },
  };
  return pino(options, destination({ sync: true }));
}
