// Deletes or empties the VSAM files that a step has opened, where the DISP of their labels asks for that.
import { isCluster, writeDataSet } from '../../../lib/client/data-sets.ts';
import {
  type DataSet,
  Organization,
  Output,
  WriteMode,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import type { RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';
import type { LabelledFile } from './labels.ts';
import type { VsamLabel } from './vsam-labels.ts';

type RunParts = RunWith<'asUser' | 'print', 'services' | 'clock'>;

export class Dispositions {
  private readonly run: RunParts;
  /** By the label's name. `dataSet` is set once the file is opened, and is what the step last saw of it. */
  private readonly files = new Map<string, { vsam: VsamLabel; dataSet?: DataSet }>();

  constructor(run: RunParts) {
    this.run = run;
  }

  located({ name, vsam }: LabelledFile): void {
    if (vsam && !this.files.has(name)) this.files.set(name, { vsam });
  }

  opened(name: string, dataSet: DataSet): void {
    for (const [label, file] of this.files)
      if (
        label === name ||
        (file.dataSet?.fileId === dataSet.fileId && file.dataSet.volume === dataSet.volume)
      )
        file.dataSet = dataSet;
  }

  async endStep(endedWell: boolean): Promise<void> {
    const files = [...this.files];
    this.files.clear();
    for (const [name, { vsam, dataSet }] of files) {
      const fate = endedWell ? vsam.close : vsam.abend;
      if (!dataSet || fate === 'KEEP') continue;
      if (fate === 'DATE' && Number(dataSet.expireTime ?? 0) > this.run.runtime.clock.now()) continue;

      const outcome = await this.dispose(dataSet).catch((error: unknown) => {
        if (isRefusal(error, 'NOT_FOUND')) return 'GONE ALREADY';
        if (isRefusal(error, 'ABORTED')) return 'KEPT: IT WAS WRITTEN AFTER THE STEP HAD OPENED IT';
        throw error;
      });
      this.run.print([messages.fileDisposed(name, dataSet.fileId, outcome)]);
    }
  }

  private async dispose(dataSet: DataSet): Promise<string> {
    const { fileId, volume, etag } = dataSet;
    const { disks } = this.run.runtime.services;
    if (!isCluster(dataSet)) {
      await disks.deleteDataSet(
        { requestId: '', fileId, volume, etag, purge: true },
        await this.run.asUser(),
      );
      return 'DELETED';
    }
    if (!dataSet.reusable || dataSet.base) return 'KEPT: IT IS NO REUSABLE CLUSTER';

    // An RRDS takes only numbered records in the place of ones with gaps.
    const numbered = dataSet.organization === Organization.RRDS;
    const output = Output.create({ fileId, volume, etag, mode: WriteMode.REWRITE, numbered });
    await writeDataSet(disks, output, () => [], await this.run.asUser());
    return 'EMPTIED';
  }
}
