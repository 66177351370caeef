// The tape drives that a job has. It keeps each from its first use to the job's end.
import { randomUUID } from 'node:crypto';
import { driveLeaseMs } from '../../../lib/contracts/tapes.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import type { Run } from '../job/run.ts';

const askEveryMs = 3000;

export class DriveLeases {
  private readonly run: Run;
  private readonly asUser: () => Promise<CallOptions>;
  private held: { holder: string; token: CallOptions['token']; timer: NodeJS.Timeout } | undefined;

  constructor(run: Run, asUser: () => Promise<CallOptions>) {
    this.run = run;
    this.asUser = asUser;
  }

  /** A job that must wait gives up the drives that it has, so that two never wait for each other. */
  async acquire(addresses: string[], serial: string): Promise<string> {
    const { run } = this;
    const description = `job ${run.job.name} ${run.job.number} in ${run.partition.name}`;
    for (;;) {
      const holder = this.held?.holder ?? randomUUID();
      const options = await this.asUser();
      const { address, obstacle } = await run.surroundings.services.tapes.acquireDrive(
        { holder, description, addresses, serial },
        options,
      );
      if (address) {
        this.held ??= {
          holder,
          token: options.token,
          timer: setInterval(() => void this.renew(), driveLeaseMs / 3).unref(),
        };
        return address;
      }

      await this.release();
      run.reporter.setActivity({ text: `waiting to mount tape ${serial}: ${obstacle}` });
      run.reporter.flush();
      await pause(askEveryMs, run.signal);
      run.signal.throwIfAborted();
    }
  }

  /** If the service cannot be told, the leases lapse. */
  async release(): Promise<void> {
    if (!this.held) return;
    const { holder, token, timer } = this.held;
    this.held = undefined;
    clearInterval(timer);
    await this.run.surroundings.services.tapes
      .renewDrives({ holder, release: true }, { token })
      .catch(() => undefined);
  }

  private async renew(): Promise<void> {
    const { held, run } = this;
    if (!held) return;
    try {
      held.token = await run.token();
      await run.surroundings.services.tapes.renewDrives(
        { holder: held.holder, release: false },
        { token: held.token },
      );
    } catch (error) {
      // Each use acquires the drive again, and a reel's etag stops a write that comes too late.
      run.surroundings.log.warn({ err: error }, 'tape drives not renewed');
    }
  }
}
