import { EventEmitter } from 'node:events';
import { expect, test, vi } from 'vitest';
import { WorkResponse } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { createLog } from '../../../lib/platform/log.ts';
import { Worker } from './worker.ts';

/** A stream on which the spool attaches the worker and answers a drain, but no claim. */
function openStream() {
  const call = Object.assign(new EventEmitter(), {
    requests: [],
    cancel: () => call.emit('status', { details: 'broken' }),
    write(request) {
      call.requests.push(request);
      setImmediate(() => {
        if (request.attach) call.emit('data', WorkResponse.create({ attached: { leaseMs: 30_000 } }));
        if (request.drain) call.emit('data', WorkResponse.create({ drained: true }));
        if (request.detach) call.cancel();
      });
    },
  });
  return call;
}

test('a worker that stops just after its stream broke first asks what became of its claims', async () => {
  const streams = [];
  const power = { work: async () => streams[streams.push(openStream()) - 1] };
  const partitions = [{ name: 'BG', classes: 'A' }];
  const runtime = { system: 'SYSA', site: { stopGraceMs: 0 }, log: createLog('test', 'silent') };
  const worker = new Worker({ power, partitions, runtime, onAttach: () => undefined });
  const working = worker.work();
  await vi.waitUntil(() => streams[0]?.requests.some(({ claims }) => claims.length > 0));

  streams[0].cancel();
  await worker.drain(30_000);
  await working;
  expect(streams[1]?.requests).toContainEqual(
    expect.objectContaining({ drain: true, claims: [{ partition: 'BG', sequence: 1 }] }),
  );
});
