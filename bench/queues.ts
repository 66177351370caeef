import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { ConsoleServiceService } from '../lib/contracts/gen/opsframe/console/v1/console.ts';
import { CreateListingRequest, PowerServiceService } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Installation } from './installation.ts';
import { deckRequest } from './loads.ts';
import { median, medianMs, type Row, rate } from './measure.ts';

const settleMs = 10_000;

/** The cost of dispatch and of a display, with few entries in both queues and with many. */
export function queues(): Promise<Row[]> {
  return Installation.with({}, async (installation) => {
    const power = installation.connect(PowerServiceService, 'power');
    const operator = installation.connect(ConsoleServiceService, 'console');
    const submit = (deck: string): ReturnType<typeof power.submit> => power.submit(deckRequest(deck));

    async function fill(thousands: number): Promise<void> {
      // They wait in the class that is measured. The first of them pauses, and so holds F2.
      for (let batch = 0; batch < thousands; batch++)
        await submit(
          '* $$ JOB JNM=WAITING,CLASS=2,PRI=0\n// JOB WAITING\n// PAUSE\n/&\n* $$ EOJ\n'.repeat(1000),
        );
      const listing = CreateListingRequest.create({ name: 'FILLER', data: Buffer.from('a line\n') });
      await rate(thousands * 1000, 64, () => power.createListing(listing));
      await delay(settleMs);
    }

    // Cancelling the paused job lets F2 work through the urgent ones, until it comes to the next that pauses.
    async function dispatchMs(): Promise<number> {
      const urgent = '* $$ JOB JNM=URGENT,CLASS=2,PRI=9\n// JOB URGENT\n/&\n* $$ EOJ\n';
      const { jobs } = await submit(urgent.repeat(200));
      const began = performance.now();
      await operator.enter({ requestId: '', text: 'F F2' });
      await power.waitJob({ number: jobs.at(-1)?.number ?? 0 });
      return (performance.now() - began) / jobs.length;
    }

    async function measure(): Promise<number[]> {
      const dispatches: number[] = [];
      for (let round = 0; round < 7; round++) {
        await delay(200);
        dispatches.push(await dispatchMs());
      }
      const display = async (): Promise<void> =>
        assert((await operator.enter({ requestId: '', text: 'D LST' })).messages.length > 500);
      return [median(dispatches), await medianMs(21, display)];
    }

    await fill(1);
    await measure();
    const few = await measure();
    await fill(99);
    const many = await measure();

    return ['dispatch of one job', 'first page of D LST'].map((name, index) => {
      const [small = 0, large = 0] = [few[index], many[index]];
      const ratio = large / small;
      return {
        measure: `${name}, 100,000 queued`,
        opsframe: `${large.toFixed(2)} ms`,
        peer: `${small.toFixed(2)} ms with 1,000`,
        ratio,
        target: '≤ 2',
        met: ratio <= 2,
      };
    });
  });
}
