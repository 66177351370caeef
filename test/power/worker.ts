import { randomUUID } from 'node:crypto';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { WorkRequest, WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { until } from '../harness/index.ts';

/** The worker's end of a Work stream, driven message by message. It has one partition, ZZ. */
export async function openWorker(target, classes: string, { id = randomUUID(), resume = false } = {}) {
  const stream = await target.asService('partition').connect(WorkServiceService, 'power').work();
  const responses = [];
  stream.on('data', (response) => responses.push(response)).on('error', () => undefined);

  const send = (request) => stream.write(WorkRequest.create(request));
  const take = (pick) =>
    until(() => {
      const index = responses.findIndex(pick);
      return index >= 0 && pick(responses.splice(index, 1)[0]);
    }, String(pick));

  send({
    attach: { workerId: id, system: 'TEST', process: 'test', partitions: [{ name: 'ZZ', classes }], resume },
  });
  const attached = (await take((response) => (response.attached || response.leaseLost) && response)).attached;

  return {
    id,
    attached,
    send,
    take,
    close: () => stream.cancel(),
    claim(sequence: number) {
      send({ claims: [{ partition: 'ZZ', sequence }] });
      return take((response) => response.assignments[0]);
    },
    report(assignment, sequence: number, given) {
      const fields = { position: given.output && { lines: 1, pages: 1, lineOnPage: 1 }, ...given };
      send({
        reports: [
          { number: assignment.job.number, fencingToken: assignment.fencingToken, sequence, ...fields },
        ],
      });
      return take((response) => response.answers[0]);
    },
  };
}

export const completed = { end: { outcome: Outcome.COMPLETED } };
