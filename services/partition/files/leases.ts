// What a job holds at the devices service: its assigned devices, its reels, and the data sets that it writes.

import { randomUUID } from 'node:crypto';
import {
  type DataSetClaim,
  DeviceClaim,
  type HoldResponse,
} from '../../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { Turns } from '../../../lib/platform/turns.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import type { RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';

type RunParts = RunWith<
  'job' | 'partition' | 'reporter' | 'signal' | 'token' | 'asUser' | 'announce' | 'stop',
  'site' | 'services' | 'log'
>;

const askEveryMs = 1000;

export class JobLeases {
  readonly holder = randomUUID();

  private readonly run: RunParts;
  /** By logical unit, and then by reel. Once met, a claim names only the device that it got. */
  private readonly devices = new Map<string, DeviceClaim>();
  private dataSets: DataSetClaim[] = [];
  private readonly locks = new Set<string>();
  private renewal: NodeJS.Timeout | undefined;
  private token = '';
  /** Calls take turns, so that an old renewal cannot undo a newer claim. */
  private readonly calls = new Turns();

  constructor(run: RunParts) {
    this.run = run;
  }

  /** These three wait until they get what they ask for. The address is empty if none was offered. */
  assign(claim: Omit<DeviceClaim, 'reel'>): Promise<string> {
    return this.claim(claim.unit, { ...claim, reel: '' }, `assign ${claim.unit}`);
  }

  acquire(addresses: string[], reel: string): Promise<string> {
    return this.claim(`reel ${reel}`, DeviceClaim.create({ addresses, reel }), `mount tape ${reel}`);
  }

  /** Gives the way to let go of them again. */
  async write(names: readonly DataSetClaim[]): Promise<() => Promise<void>> {
    const added = names
      .map(({ fileId, volume }) => ({ fileId, volume }))
      .filter(
        ({ fileId, volume }) =>
          !this.dataSets.some((each) => each.fileId === fileId && each.volume === volume),
      );
    const drop = async (): Promise<void> => {
      this.dataSets = this.dataSets.filter((each) => !added.includes(each));
      if (added.length > 0) await this.tell();
    };
    this.dataSets.push(...added);
    try {
      if (added.length > 0) await this.obtain('write a data set');
    } catch (error) {
      await drop();
      throw error;
    }
    return drop;
  }

  /** LOCKMGR's lock: a lease on a name that stands for no file. Gives the way to let go of it. */
  async lock(name: string): Promise<() => Promise<void>> {
    const drop = await this.write([{ fileId: `$LOCKMGR.${name}`, volume: '' }]);
    this.locks.add(name);
    return () => {
      this.locks.delete(name);
      return drop();
    };
  }

  async endStep(): Promise<void> {
    this.locks.clear();
    if (this.dataSets.length === 0) return;
    this.dataSets = [];
    await this.tell();
  }

  /** Gives up the unit's device, and any reel on it. */
  unassign(unit: string): Promise<void> {
    const [address] = this.devices.get(unit)?.addresses ?? [];
    if (!this.devices.delete(unit)) return Promise.resolve();
    for (const [key, { reel, addresses }] of this.devices)
      if (reel && addresses[0] === address) this.devices.delete(key);
    return this.tell();
  }

  /** If the service cannot be told, the leases lapse. */
  release(): Promise<void> {
    const held = this.renewal !== undefined;
    this.devices.clear();
    this.dataSets = [];
    return held ? this.tell() : Promise.resolve();
  }

  private async claim(key: string, claim: DeviceClaim, purpose: string): Promise<string> {
    this.devices.delete(key);
    this.devices.set(key, claim);
    try {
      const address = (await this.obtain(purpose)).addresses.at(-1) ?? '';
      this.devices.set(key, { ...claim, addresses: address ? [address] : [] });
      return address;
    } catch (error) {
      this.devices.delete(key);
      throw error;
    }
  }

  private async obtain(purpose: string): Promise<HoldResponse> {
    const { run } = this;
    for (let told = ''; ; ) {
      const answer = await this.call(await run.asUser());
      if (!answer.obstacle) return answer;

      // A lock cannot be given up for a while and taken again, as a file can: its work is half done.
      if (answer.yielded && this.locks.size > 0) {
        const reason = `it holds the lock ${[...this.locks].join(', ')} and is in a deadlock: ${answer.obstacle}; take locks in the same order in every exec`;
        run.stop({ outcome: Outcome.ABENDED, termination: 'PROGRAM ABEND', reason });
        run.signal.throwIfAborted();
      }
      if (answer.yielded) run.announce([messages.leasesYielded()]);
      if (told !== answer.obstacle) {
        if (!told) run.announce([messages.waitingForLease(purpose, answer.obstacle)]);
        told = answer.obstacle;
        run.reporter.setActivity({ text: `waiting to ${purpose}: ${told}` });
        run.reporter.flush();
      }
      await pause(askEveryMs, run.signal);
      run.signal.throwIfAborted();
    }
  }

  private async tell(): Promise<void> {
    const { run } = this;
    try {
      // A job that has ended gets no new token.
      const token = await run.token().catch(() => this.token);
      await this.call({ token, outageMsMax: 0, deadlineMs: 3000 });
    } catch (error) {
      // The etags of data sets and reels stop a write that comes after a lease has lapsed.
      run.runtime.log.warn({ err: error }, 'device leases not renewed');
    }
  }

  private call(options: CallOptions & { token: string }): Promise<HoldResponse> {
    const { job, partition, runtime } = this.run;
    const send = async (): Promise<HoldResponse> => {
      const [devices, dataSets] = [[...this.devices.values()], this.dataSets];
      const holds = devices.length + dataSets.length > 0;
      this.token = options.token;
      clearInterval(this.renewal);
      const everyMs = runtime.site.leaseMs / 3;
      this.renewal = holds ? setInterval(() => void this.tell(), everyMs).unref() : undefined;

      const description = `job ${job.name} ${job.number} in ${partition.name}`;
      const request = { holder: this.holder, description, partition: partition.name, devices, dataSets };
      return runtime.services.leases.hold(request, options);
    };
    return this.calls.take(send);
  }
}
