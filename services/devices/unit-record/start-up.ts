import { randomUUID } from 'node:crypto';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Service } from '../../../lib/platform/service.ts';
import type { Site } from '../site-settings.ts';
import type { Outside } from './outside.ts';
import type { Room } from './room.ts';

const devicesShownMax = 98;

/** Reports as an IPL (initial program load) does, and then submits the site's start-up procedure. */
export async function startUp(service: Service<Site>, room: Room, outside: Outside): Promise<void> {
  const { system, devices } = service.site;
  const id = randomUUID();
  const say = (part: string, lines: string[], action?: boolean): Promise<void> =>
    service.patiently('console', () => outside.say(`${id}:${part}`, lines, action));

  const { units } = await service.patiently('Redis', () => room.floor());
  const shown = units.slice(0, devicesShownMax);
  await say(
    'devices',
    shown.map(({ address, type, volume, down }) =>
      `OFD40I ${address} ${type.padEnd(8)} ${volume.padEnd(6)} ${down ? 'DOWN' : ''}`.trimEnd(),
    ),
  );
  await say('complete', [`0I20I IPL COMPLETE FOR ${system}, WITH ${units.length} DEVICES`]);
  if (!devices.startUp) return;

  const { procedure, user } = devices.startUp;
  const deck = Buffer.from(`// JOB STARTUP\n// EXEC PROC=${procedure}\n/&\n`);
  try {
    const [job] = await service.patiently('power', () => outside.submit(id, user, deck, 'start-up'));
    await say('procedure', [`OFD41I START-UP PROCEDURE ${procedure} SUBMITTED AS ${job}`]);
  } catch (error) {
    if (isRefusal(error, 'UNAVAILABLE')) throw error;
    await say('procedure', [`OFD44A START-UP PROCEDURE ${procedure} NOT SUBMITTED`, messageOf(error)], true);
  }
}
