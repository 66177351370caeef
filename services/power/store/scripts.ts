/** Every change of the spool's state, as a typed function. Each runs the Lua file whose heading describes it. */
import { z } from 'zod';
import { warningCodeMax } from '../../../lib/displays/return-codes.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import {
  type EntryRecord,
  entryRecord,
  type JobRecord,
  jobRecord,
  type PartitionSettings,
  type StandardRecord,
  standardRecord,
  type WorkerRecord,
  workerRecord,
} from './records.ts';
import {
  type Attachment,
  type ChangeBatch,
  type ChangeSummary,
  type Claim,
  changeSummary,
  type DueDecision,
  jsonText,
  type NewJob,
  type NewListing,
  type PoolState,
  poolAnswer,
  poolState,
  type Replaced,
  type ReportInput,
  reportAnswer,
  type Submitted,
  submitted,
} from './script-types.ts';
import { sortKeyLua } from './sort-key.ts';
import type { WriterChange } from './writer-records.ts';

/** `request` is a key from `requestKey`: a repeat of the request gets the first answer. */
type Once<Input> = Input & { request: string };
type NoInput = Record<string, never>;

export interface SpoolScripts {
  submit: Script<
    Once<{
      call: string;
      digest: string;
      owner: string;
      hostRight: boolean;
      jobs: NewJob[];
      replaces?: Replaced | undefined;
    }>,
    Submitted | 'full' | 'changed' | 'no pool'
  >;
  addListing: Script<NewListing, number | 'full'>;
  freeze: Script<Once<{ keys: string }>, string>;
  change: Script<ChangeBatch, ChangeSummary>;
  flush: Script<Once<{ actor: string; hold: boolean; jobOnly: boolean; number?: number }>, JobRecord | null>;
  cancel: Script<
    Once<{ actor: string; number?: number; superseded?: string | undefined }>,
    JobRecord | 'ended' | 'sending'
  >;
  setPool: Script<
    Once<{ name: string; limit: number | undefined; actor: string; isOperator: boolean; poolsMax: number }>,
    z.infer<typeof poolAnswer>
  >;
  readPool: Script<{ name: string; countMax: number }, PoolState | null>;
  pause: Script<Once<{ actor: string; isPaused: boolean; untilAt?: number | undefined }>, boolean>;
  restart: Script<
    Once<{ actor: string; number?: number; run?: number; step?: number }>,
    { job: JobRecord; step: number } | 'unknown' | 'changed' | 'no deck'
  >;
  message: Script<
    Once<{ text: string; messagesMax: number; number?: number }>,
    'sent' | 'not running' | 'full'
  >;
  acknowledge: Script<{ ids: readonly number[]; actor: string; note: string }, boolean>;
  reportFailure: Script<Once<{ owner: string; name: string; late: boolean; reason: string }>, boolean>;
  settleDue: Script<DueDecision & { key: string; dueAt: number }, boolean>;
  expire: Script<NoInput, number>;
  endRestore: Script<{ key: string; held: number; takenAt: number }, boolean>;
  countWaiting: Script<{ systems: string[] }, Record<string, { count: number; since: number }>>;
  setAside: Script<{ key: string; cause: string }, boolean>;

  attach: Script<{ worker: WorkerRecord; stream: string; resume: boolean; leaseMs: number }, boolean>;
  renew: Script<{ worker: string; leaseMs: number }, boolean>;
  /** Each answer is a `ClaimAnswer` unless its job is damaged, so the caller reads them one by one. */
  claim: Script<Attachment & { claims: (Claim & { token: string })[]; repeatsOnly: boolean }, unknown[]>;
  abandon: Script<Claim & { worker: string; cause: string }, boolean>;
  report: Script<ReportInput, z.infer<typeof reportAnswer>>;
  reap: Script<{ leaving?: string }, number>;
  disown: Script<{ worker: string; claims: readonly Claim[] }, number>;
  updatePartitions: Script<
    Once<{ updates: { field: string; settings: PartitionSettings }[]; shutDown?: boolean }>,
    boolean
  >;

  readStandards: Script<NoInput, { version: number; texts: StandardRecord[] }>;
  updateStandards: Script<
    Once<{ clearedAreas: string[]; standards: { field: string; text?: string }[]; countMax: number }>,
    boolean
  >;
  beginTransmission: Script<{ node: string }, EntryRecord | null>;
  finishTransmission: Script<
    { key: string; transmissions: EntryRecord['transmissions']; number?: number; refusal?: string },
    boolean
  >;
  commitWriter: Script<
    WriterChange & { address: string; etag: string | undefined; request: string | undefined },
    boolean
  >;
}

const luaTypes: Record<string, string> = {
  string: 'string',
  enum: 'string',
  number: 'number',
  boolean: 'boolean',
  record: 'table',
};

/** A Lua table of the fields that a record must have, with their types. A script checks them before it trusts the record. */
function requiredFieldsOf({ shape }: z.ZodObject): string {
  const fields = Object.entries(shape).flatMap(([name, { def }]) =>
    luaTypes[def.type] ? [`${name} = '${luaTypes[def.type]}'`] : [],
  );
  return `{ ${fields.join(', ')} }`;
}

const definitions = `${sortKeyLua}
local warningCodeMax = ${warningCodeMax}
local requiredFields = {
  job = ${requiredFieldsOf(jobRecord)},
  entry = ${requiredFieldsOf(entryRecord)},
  worker = ${requiredFieldsOf(workerRecord)},
}`;

const fileOf = (name: string): URL => new URL(`./scripts/${name}.lua`, import.meta.url);

/** `common` gives the fields that every script's input has. `afterEach` is called when a script has run. */
export function loadScripts(store: Store, common: () => object, afterEach: () => void): SpoolScripts {
  function script<Input, Result>(names: string[], result: z.ZodType<Result>): Script<Input, Result> {
    const run = store.script(
      [definitions, ...['records', 'failures', 'pools', 'spool', ...names].map(fileOf)],
      result,
    );
    return async (input, bytes) => {
      const answer = await run(Object.assign(common(), input), bytes);
      afterEach();
      return answer;
    };
  }
  const done = z.boolean();
  const full = z.literal('full');

  return {
    submit: script(['submit'], submitted.or(z.enum(['full', 'changed', 'no pool']))),
    addListing: script(['listing'], z.number().or(full)),
    freeze: script(['freeze'], z.string()),
    change: script(['change'], changeSummary),
    flush: script(['flush'], jobRecord.nullable()),
    cancel: script(['cancel'], jobRecord.or(z.enum(['ended', 'sending']))),
    setPool: script(['set-pool'], poolAnswer),
    readPool: script(['read-pool'], poolState.nullable()),
    pause: script(['pause'], done),
    restart: script(
      ['restart'],
      z.object({ job: jobRecord, step: z.number() }).or(z.enum(['unknown', 'changed', 'no deck'])),
    ),
    message: script(['message'], z.enum(['sent', 'not running', 'full'])),
    acknowledge: script(['acknowledge'], done),
    reportFailure: script(['report-failure'], done),
    settleDue: script(['due'], done),
    expire: script(['expire'], z.number()),
    endRestore: script(['restored'], done),
    countWaiting: script(
      ['waiting'],
      z.record(z.string(), z.object({ count: z.number(), since: z.number() })),
    ),
    setAside: script(['set-aside'], done),

    attach: script(['runs', 'attach'], done),
    renew: script(['runs', 'renew'], done),
    claim: script(['runs', 'claim'], z.array(z.unknown())),
    abandon: script(['runs', 'abandon'], done),
    report: script(['runs', 'report'], reportAnswer),
    reap: script(['runs', 'reap'], z.number()),
    disown: script(['disown'], z.number()),
    updatePartitions: script(['partitions'], done),

    readStandards: script(
      ['read-standards'],
      z.object({ version: z.number(), texts: z.array(jsonText(standardRecord)).default([]) }),
    ),
    updateStandards: script(['standards'], done),
    beginTransmission: script(['transmit-begin'], entryRecord.nullable()),
    finishTransmission: script(['transmit-finish'], done),
    commitWriter: script(['writer'], done),
  };
}
