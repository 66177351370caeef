// Under a VSAM label with DISP=OLD, output is added to a file's records.
import type { Channel } from '../../../lib/rexx/index.ts';

/** Where the exec starts the file anew, it gets the empty rest after the records that are there. */
export function extending(channel: Channel, isLines: boolean): Channel {
  let start = 0;
  return {
    ...channel,
    size: async () => ((await channel.size()) ?? start) - start,
    read: (position) => channel.read(start + position),
    write: (position, bytes) => channel.write(start + position, bytes),
    async truncate(size) {
      if (size > 0) return channel.truncate(start + size);
      start = (await channel.size()) ?? 0;
      const lacksLineEnd = isLines && start > 0 && (await channel.read(start - 1))[0] !== 0x0a;
      if (lacksLineEnd) await channel.write(start++, Buffer.from('\n'));
    },
  };
}
