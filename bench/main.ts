/** `make bench` runs every suite; `make bench SUITES='NAME...'` some. docs/performance.md gives the method. */

import { automation } from './automation.ts';
import { calendar } from './calendar.ts';
import { canzlog } from './canzlog.ts';
import { data } from './data.ts';
import { editor } from './editor.ts';
import { flows } from './flows.ts';
import { isolation } from './isolation.ts';
import { idle, throughput } from './jobs.ts';
import { type Row, table } from './measure.ts';
import { queues } from './queues.ts';
import { records } from './records.ts';
import { release } from './release.ts';
import { rexx } from './rexx.ts';
import { scheduler } from './scheduler.ts';
import { sizes } from './sizes.ts';
import { soak } from './soak.ts';
import { terminals } from './terminals.ts';

const suites: Record<string, () => Promise<Row[]>> = {
  throughput,
  release,
  flows,
  isolation,
  idle,
  calendar,
  scheduler,
  queues,
  data,
  records,
  rexx,
  automation,
  editor,
  canzlog,
  terminals,
  sizes,
  soak,
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(suites);
const rows = new Map<string, Row[]>();
for (const name of wanted) {
  const suite = suites[name];
  if (!suite) throw new Error(`There is no suite ${name}. Choose from ${Object.keys(suites).join(', ')}.`);
  console.error(`Measuring ${name}`);
  rows.set(name, await suite());
}
console.log(table(rows));
