// Prints docs/messages.md from the catalogs of a built tree: node scripts/message-page.js > docs/messages.md
import { explanations as canzlog } from '../dist/services/canzlog/messages.js';
import { catalogs } from '../dist/services/console/commands/catalogs.js';
import { explanations as devices } from '../dist/services/devices/messages.js';
import { explanations as unitRecord } from '../dist/services/devices/unit-record/messages.js';
import { explanations as spool } from '../dist/services/power/messages.js';
import { writerExplanations } from '../dist/services/power/writers/messages.js';
import { flowExplanations } from '../dist/services/scheduler/flows/messages.js';
import { explanations as scheduler } from '../dist/services/scheduler/messages.js';

const sections = {
  ...catalogs,
  Spool: { ...spool, ...writerExplanations },
  Scheduler: scheduler,
  Flows: flowExplanations,
  Canzlog: canzlog,
  Devices: { ...devices, ...unitRecord },
};

console.log(
  '# Messages\n\n`MSG id` on the console gives the same texts. `scripts/message-page.js` makes this page.',
);
for (const [title, catalog] of Object.entries(sections)) {
  const rows = Object.keys(catalog)
    .sort()
    .map((id) => `| ${id} | ${catalog[id].replaceAll('|', '\\|')} |`);
  console.log(`\n## ${title}\n\n| id | meaning |\n| --- | --- |\n${rows.join('\n')}`);
}
