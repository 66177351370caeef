/** Looks for the files that flows' tasks wait for on this system. It takes no partition, and no job. */
import { stat } from 'node:fs/promises';
import type { AwaitedFile, FlowServiceService } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { isRefusal } from '../../lib/platform/refusal.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';

export class AwaitedFiles {
  private readonly flows: Client<typeof FlowServiceService>;
  private files: readonly AwaitedFile[] = [];
  /** By the wait's id: how the file last looked, and since when. */
  private seen = new Map<string, { look: string; since: number }>();

  constructor(flows: Client<typeof FlowServiceService>) {
    this.flows = flows;
  }

  /** Keeps the list up to date until the stream breaks. */
  async follow(system: string, signal: AbortSignal): Promise<void> {
    try {
      for await (const { files } of this.flows.watchFiles({ system }, { signal })) this.files = files;
    } catch (error) {
      // During an upgrade, the scheduler may be one that has no flows.
      if (!isRefusal(error, 'UNIMPLEMENTED')) throw error;
    }
  }

  /** Reports each file that has looked the same for long enough. One at a time, so that a hung mount holds one thread. */
  async look(): Promise<void> {
    const seen: AwaitedFiles['seen'] = new Map();
    const stable: string[] = [];
    for (const { id, path, stableSeconds } of this.files) {
      const file = await stat(path).catch(() => undefined);
      if (!file?.isFile()) continue;
      const look = [file.ino, file.size, file.mtimeMs].join();
      const before = this.seen.get(id);
      const since = before?.look === look ? before.since : performance.now();
      seen.set(id, { look, since });
      if (performance.now() - since >= stableSeconds * 1000) stable.push(id);
    }
    this.seen = seen;
    for (const id of stable) await this.flows.reportFile({ id }, { outageMsMax: 0 });
  }
}
