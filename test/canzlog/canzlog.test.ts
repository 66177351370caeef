// One cluster, with a tiny data space, serves all of the log's stories. They run in order: the last leave gaps.
import { afterAll, beforeAll, describe } from 'vitest';
import { operatorAt } from '../console/operator.ts';
import { terminalOf } from '../editor/terminal.ts';
import { startCluster } from '../harness/index.ts';
import { archiveStories } from './archive.ts';
import { browsingStories } from './browsing.ts';
import { dataSpaceStories } from './data-space.ts';
import { statisticsStories } from './statistics.ts';

const bed = {};

beforeAll(async () => {
  const canzlog = {
    dataSpace: 'TINYDS,DYNAMIC',
    plotBytes: 16_384,
    archiveEveryMs: 200,
    traceUrl: 'https://traces.example/{traceId}',
  };
  bed.cluster = await startCluster({
    services: ['security', 'power', 'console', 'canzlog', 'partition', 'editor', 'devices'],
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

describe('browsing', () => browsingStories(bed));
describe('command statistics', () => statisticsStories(bed));
describe('the archive', () => archiveStories(bed));
describe('the data space', () => dataSpaceStories(bed));
