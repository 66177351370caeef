import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { GapCause, SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { until } from '../harness/index.ts';

export const numbered = (word, count) => Array.from({ length: count }, (_, index) => `${word} ${index}`);
export const textsOf = (records) =>
  records.map(({ message, gap }) => message?.lines[0] ?? GapCause[gap.cause]);

/** What the stories do with the log of a bed, once it has started. */
export function logOf(bed) {
  const status = () => bed.cluster.admin.canzlog.getStatus({});
  const readerOf = async (name) => (await status()).readers.find((reader) => reader.name === name);
  const archived = () =>
    until(async () => (await readerOf('Archive')).behind === 0, 'the archive to catch up');

  async function search(filter, { user = bed.cluster.admin, ...more } = {}) {
    let [records, fromSequence] = [[], 0];
    do {
      const page = await user.canzlog.search(
        SearchRequest.create({ filter, pageSize: 1000, fromSequence, ...more }),
        { outageMsMax: 30_000 },
      );
      records = more.backward ? [...page.records, ...records] : [...records, ...page.records];
      fromSequence = page.nextSequence;
    } while (fromSequence);
    return records;
  }

  async function restyle(group, ...lines) {
    await bed.editor.put('IJSYSRS.CNMSTYLE.TEXT', lines);
    expect((await bed.operator.enter(`RESTYLE ${group}`)).returnCode).toBe(0);
  }

  /** The archive's directory is a file meanwhile, as if its disk had failed. */
  async function withoutArchive(work) {
    await archived();
    renameSync(bed.folder, `${bed.folder}.away`);
    writeFileSync(bed.folder, '');
    try {
      await work();
    } finally {
      await until(() => {
        rmSync(bed.folder, { recursive: true, force: true });
        renameSync(`${bed.folder}.away`, bed.folder);
        return true;
      });
    }
    await archived();
  }

  return { status, readerOf, archived, search, restyle, withoutArchive };
}
