// These stories share a cluster. Each makes the lines that it looks for and undoes its damage, so they run in any order.
import { describe } from 'vitest';
import { archiveStories } from './archive.ts';
import { automationStories } from './automation.ts';
import { tinyLog } from './bed.ts';
import { browsingStories } from './browsing.ts';
import { statisticsStories } from './statistics.ts';

const bed = tinyLog(['security', 'power', 'console', 'canzlog', 'partition', 'editor', 'devices']);

describe('browsing', () => browsingStories(bed));
describe('command statistics', () => statisticsStories(bed));
describe('the archive', () => archiveStories(bed));
describe('automation', () => automationStories(bed));
