import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { UnitRecordServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Spool } from '../queue/spool.ts';
import type { Writer, WriterChange } from '../store/writer-records.ts';

const attemptsMax = 50;

/** Who asks for a change. */
export interface Asker {
  readonly principal: Principal;
  readonly requestId: string;
}

export function needsForms({ task, form }: Writer): boolean {
  return task !== undefined && (task.entry.form ?? '') !== form;
}

/** The writers that are started. They are stored, so they go on after a restart of the spool. */
export class Writers {
  readonly devices: Client<typeof UnitRecordServiceService>;
  private readonly spool: Spool;

  constructor(spool: Spool, devices: Client<typeof UnitRecordServiceService>) {
    this.spool = spool;
    this.devices = devices;
  }

  async list(): Promise<Writer[]> {
    return (await this.spool.store.writers()).sort((one, other) => (one.address < other.address ? -1 : 1));
  }

  async at(address: string): Promise<Writer | undefined> {
    return (await this.list()).find((writer) => writer.address === address);
  }

  /** False if the writer, or the entry to take, has changed since it was read. */
  commit(
    address: string,
    etag: string | undefined,
    change: WriterChange,
    request?: string,
  ): Promise<boolean> {
    const writer = change.writer && { ...change.writer, etag: randomUUID() };
    return this.spool.store.scripts.commitWriter({ ...change, writer, address, etag, request });
  }

  /** Makes an operator's change, once for each request. */
  async order(
    { principal, requestId }: Asker,
    address: string,
    plan: (writer: Writer | undefined) => Writer | Promise<Writer>,
  ): Promise<void> {
    requireRight(principal, 'OPERATOR', 'to control a writer');
    const request = requestKey(principal, 'writer', requestId);
    for (let attempt = 0; attempt < attemptsMax; attempt++) {
      const writer = await this.at(address);
      if (await this.spool.store.answerTo(request, z.boolean())) return;
      const next = await plan(writer);
      const event = { type: writer ? 'ORDERED' : 'STARTED', writer: next, actor: principal.name } as const;
      if (await this.commit(address, writer?.etag, { writer: next, event }, request)) return;
    }
    throw new Refusal('UNAVAILABLE', 'The writer is busy. Try again shortly.');
  }
}
