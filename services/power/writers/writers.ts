import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { UnitRecordServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { entryRecord, positionRecord } from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';

const attemptsMax = 50;

/** The entry that a writer has, and its checkpoint. This alone decides what the device gets next. */
const task = z.object({
  entry: entryRecord,
  /** The printout's name, new for each time that the entry is taken. */
  name: z.string(),
  stage: z.enum(['separator', 'body', 'end']),
  copy: z.number(),
  /** Bytes of this copy that are done, and bytes that the device has. */
  read: z.number(),
  written: z.number(),
  position: positionRecord,
});
export type Task = z.infer<typeof task>;

/** A writer task: it takes output from one queue to one printer or punch. */
const writerRecord = z.object({
  address: z.string(),
  etag: z.string(),
  queue: z.enum(['LST', 'PUN']),
  classes: z.string(),
  separators: z.number(),
  pdf: z.boolean(),
  /** The form that is on the device. Empty is the standard one. */
  form: z.string(),
  task: task.optional(),
  fault: z.string().optional(),
  /** An operator's orders, which the writer carries out at its next checkpoint. */
  stop: z.enum(['NOW', 'EOJ']).optional(),
  restartAt: z.number().optional(),
});
export type Writer = z.infer<typeof writerRecord>;

export const writerEventRow = z.object({
  type: z.enum(['STARTED', 'STOPPED', 'TAKEN', 'FINISHED', 'RETURNED', 'INTERVENTION', 'ORDERED']),
  at: z.number(),
  writer: writerRecord,
  file: z.string().optional(),
  actor: z.string().optional(),
});
export type WriterEventRow = z.infer<typeof writerEventRow>;

/** Who asks for a change. */
export interface Asker {
  readonly principal: Principal;
  readonly requestId: string;
}

export interface Change {
  readonly event?: Omit<WriterEventRow, 'at'>;
  /** Missing: the writer ends. */
  readonly writer: Writer | undefined;
  readonly take?: { key: string; class: string; form: string | undefined; copies: number | undefined };
  readonly settle?: { key: string; printed: boolean };
  readonly notices?: { lines: string[]; action: boolean }[];
}

export function needsForms({ task, form }: Writer): boolean {
  return task !== undefined && (task.entry.form ?? '') !== form;
}

/** The writers that are started. They are stored, so they go on after a restart of the spool. */
export class Writers {
  readonly devices: Client<typeof UnitRecordServiceService>;
  private readonly spool: Spool;
  private readonly script: Script<object, boolean>;

  constructor(spool: Spool, devices: Client<typeof UnitRecordServiceService>) {
    this.spool = spool;
    this.devices = devices;
    this.script = spool.script([new URL('./scripts/commit.lua', import.meta.url)], z.boolean());
  }

  async list(): Promise<Writer[]> {
    const { store } = this.spool;
    const rows = await store.run((redis) => redis.hvals(`${store.prefix}writers`));
    return rows
      .map((row) => writerRecord.parse(JSON.parse(row)))
      .sort((one, other) => (one.address < other.address ? -1 : 1));
  }

  async at(address: string): Promise<Writer | undefined> {
    return (await this.list()).find((writer) => writer.address === address);
  }

  /** False if the writer, or the entry to take, has changed since it was read. */
  commit(address: string, etag: string | undefined, change: Change, request?: string): Promise<boolean> {
    const writer = change.writer && { ...change.writer, etag: randomUUID() };
    return this.script({ ...change, writer, address, etag, request });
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
      if (await this.spool.store.load(request, z.boolean())) return;
      const next = await plan(writer);
      const event = { type: writer ? 'ORDERED' : 'STARTED', writer: next, actor: principal.name } as const;
      if (await this.commit(address, writer?.etag, { writer: next, event }, request)) return;
    }
    throw new Refusal('UNAVAILABLE', 'The writer is busy. Try again shortly.');
  }
}
