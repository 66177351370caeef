// The standard labels and permanent assignments that the spool keeps for every job.
import type { StandardsServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { type Standard, type StandardChanges, standardsFor } from '../../../lib/jcl/run/standards.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { messages } from '../messages.ts';
import { outageMsMax } from '../partition.ts';
import type { Failure, RunWith } from './run.ts';
import { failureOfCall } from './service-calls.ts';

type RunParts = RunWith<
  'assignment' | 'partition' | 'stopped' | 'signal' | 'stop' | 'token' | 'asUser' | 'print',
  'site' | 'services'
>;

type InForce = ReturnType<typeof standardsFor>;

export class Standards {
  private readonly client: Client<typeof StandardsServiceService>;
  private stored: { version: number; standards: Standard[] } = { version: 0, standards: [] };
  private readonly byPartition = new Map<string, InForce>();

  constructor(client: Client<typeof StandardsServiceService>) {
    this.client = client;
  }

  /** Asks the spool only if they have changed. */
  async inForce(run: RunParts): Promise<InForce> {
    const { assignment, partition } = run;
    if (assignment.standardsVersion !== this.stored.version) {
      this.stored = await this.client.getStandards({}, { signal: run.signal, outageMsMax });
      this.byPartition.clear();
    }
    const inForce =
      this.byPartition.get(partition.name) ?? standardsFor(partition.name, this.stored.standards);
    this.byPartition.set(partition.name, inForce);
    return inForce;
  }

  /** They bind other users' jobs, so only an operator's are stored. */
  async keep(run: RunParts, changes: StandardChanges): Promise<Failure | undefined> {
    try {
      await this.client.updateStandards({ requestId: '', ...changes }, await run.asUser());
      return undefined;
    } catch (error) {
      if (!isRefusal(error, 'PERMISSION_DENIED'))
        return failureOfCall(run, error, 'FILE ERROR', 'standard labels or assignments were not stored');
      run.print([messages.standardsNotKept()]);
      return undefined;
    }
  }
}
