/** SYSLOG, the operator's console, as a stream: a line written is a message, and a line read is a prompt's reply. */
import { unicodeOf } from '../bytes.ts';
import { type Caller, type Channel, entryOf, type Host } from '../run/host.ts';

/** Undefined for a host that has no console. */
export function operatorChannel(host: Host, caller: () => Caller): Channel | undefined {
  const [tell, ask] = [entryOf(host.functions, 'WTO'), entryOf(host.functions, 'WTOR')];
  if (!tell || !ask) return undefined;
  return {
    size: () => undefined,
    read: async () => Buffer.from(`${(await ask(['ENTER A LINE FOR THE EXEC'], caller())) ?? ''}\n`),
    async write(_position, bytes) {
      for (const line of unicodeOf(bytes.toString('latin1')).replace(/\n$/, '').split('\n'))
        await tell([line || ' '], caller());
    },
    truncate: () => undefined,
    close: () => undefined,
  };
}
