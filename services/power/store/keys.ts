/**
 * The spool's keys in Redis, without the service's prefix. scripts/records.lua builds the same ones.
 *
 *   number                        the last job number
 *   job:<n>, job:<n>:source       a job, and its cards or command while it is in the reader queue
 *   job:<n>:steps                 list: the ended steps of its latest run
 *   jobs                          sorted set of job numbers
 *   entry:<queue>:<n>:<segment>   an entry; output also has :tail (its last bytes) and :chunks (the rest)
 *   queue:<queue>                 the sort key of every entry
 *   ready:<class>                 the sort keys of the jobs that may start
 *   ready:<class>:<system>        the same, for the jobs that only one system may take
 *   pools, pool:<name>:...        the pools, their holders and the jobs that wait for them; scripts/pools.lua lists these
 *   pause                         who has paused the site, and until when
 *   lost:<worker>                 hash, for a day: a partition -> the run that it held when its lease lapsed
 *   transmit:<node>               the sort keys of the entries that may go to a node
 *   due, expiry                   sorted sets of entry keys, by when a job is due and when output goes
 *   bytes                         how much of the spool is in use
 *   partitions                    hash: SYSTEM:NAME -> what operators have set
 *   worker:<id>, workers          a partition process, and a sorted set of when each lease expires
 *   writers                       hash: a device's address -> its writer
 *   standards, standards:version  hash: AREA/NAME -> a standard label or assignment; and a count of changes
 *   node-faults                   hash: a node -> why entries cannot go there now
 *   marks                         sorted set: how far PACCOUNT has read the events
 *   garbage                       sorted set of blobs to remove, by when
 *   failure:<id>, failures...     the failed runs; failures.ts lists these keys
 *   set-aside                     hash: the key of a record that cannot be read -> the cause
 *
 * An entry for another node keeps its own queue in its key, and is listed under queue:XMT.
 */
import type { EntryRecord } from './records.ts';

export type EntryId = Pick<EntryRecord, 'number' | 'segment'> & { readonly queue: string };

export function jobKey(number: number): string {
  return `job:${number}`;
}

export function entryKey({ queue, number, segment }: EntryId): string {
  return `entry:${queue}:${number}:${segment}`;
}

export function readyKey(jobClass: string, system: string | undefined): string {
  return system === undefined ? `ready:${jobClass}` : `ready:${jobClass}:${system}`;
}
