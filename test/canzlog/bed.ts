import { afterAll, beforeAll } from 'vitest';
import { operatorAt } from '../console/operator.ts';
import { terminalOf } from '../editor/terminal.ts';
import { startCluster } from '../harness/index.ts';

/** A cluster with a tiny data space, for the tests of one file. */
export function tinyLog(services: string[]) {
  const bed = {};

  beforeAll(async () => {
    const canzlog = {
      dataSpace: 'TINYDS,DYNAMIC',
      plotBytes: 16_384,
      archiveEveryMs: 200,
      traceUrl: 'https://traces.example/{traceId}',
    };
    bed.cluster = await startCluster({
      services,
      site: { canzlog },
    });
    bed.operator = operatorAt(bed.cluster);
    bed.editor = terminalOf(bed.cluster.admin);
    bed.folder = bed.cluster.home.path('data', 'canzlog');
    await bed.operator.apply('rules', {
      files: [
        { kind: 'MSG', name: 'STALL', load: true, actions: [{ name: 'ANY', message: 'STALL', hold: true }] },
      ],
    });
  });
  afterAll(() => bed.cluster.stop());

  return bed;
}
