// One installation serves all of these, in this order: later stories use the files of earlier ones.
import { afterAll, beforeAll, describe } from 'vitest';
import { cliStories } from './cli.ts';
import { clusterStories } from './clusters.ts';
import { diskUtilityStories } from './disk-utilities.ts';
import { labelStories } from './labels.ts';
import { startSite, stopSite } from './site.ts';
import { sortAndIdcamsStories } from './sort-and-idcams.ts';
import { storeStories } from './store.ts';
import { vsamStories } from './vsam.ts';

beforeAll(startSite);
afterAll(stopSite);

describe('opsframe dataset', cliStories);
describe('the store', storeStories);
describe('labelled files', labelStories);
describe('SORT and IDCAMS', sortAndIdcamsStories);
describe('the disk utilities', diskUtilityStories);
describe('clusters by key', clusterStories);
describe('VSAM in jobs', vsamStories);
