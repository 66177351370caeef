// One cluster, with two editors, serves all of the editor's stories.
import { afterAll, beforeAll, describe } from 'vitest';
import { startCluster } from '../harness/index.ts';
import { changeControlStories } from './change-control.ts';
import { procedureStories } from './procedures.ts';
import { sessionStories } from './sessions.ts';
import { storeStories } from './store.ts';
import { systemStories } from './system.ts';

const bed = {};

beforeAll(async () => {
  const services = [
    'security',
    'power',
    'console',
    'canzlog',
    'partition',
    'scheduler',
    'devices',
    'editor',
    'editor',
  ];
  bed.cluster = await startCluster({ services });
  [bed.amy, bed.ben] = await Promise.all([bed.cluster.newUser('AMY'), bed.cluster.newUser('BEN')]);
});
afterAll(() => bed.cluster.stop());

describe('the store', () => storeStories(bed));
describe('change control', () => changeControlStories(bed));
describe('procedures', () => procedureStories(bed));
describe('the rest of the system', () => systemStories(bed));
describe('sessions', () => sessionStories(bed));
