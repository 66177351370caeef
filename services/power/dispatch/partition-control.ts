import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { requireScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { checkedClass, ifGiven, wrongValue } from '../queue/attributes.ts';
import type { Spool } from '../queue/spool.ts';
import type { PartitionSettings } from '../store/records.ts';
import { measureMax } from '../store/records.ts';
import { listPartitions } from './partitions.ts';

export const niceMax = 19;
/** Less than this would not hold a shell. */
const memoryBytesMin = 1024 * 1024;

export interface PartitionUpdate extends PartitionSettings {
  readonly name: string;
  /** Default: every system that has a partition of the name. */
  readonly system?: string | undefined;
}

function checkedClasses(given: string): string {
  if (/^[A-Z0-9]{1,4}$/i.test(given) && !/\d.*\d/.test(given)) return given.toUpperCase();
  throw wrongValue('a list of classes', given, 'use one to four, of which at most one is a digit');
}

function checkedSettings({
  stopped,
  classes,
  outputClass,
  memoryBytes,
  nice,
}: PartitionSettings): PartitionSettings {
  if (nice !== undefined && nice > niceMax) throw wrongValue('a niceness', nice, `use 0 to ${niceMax}`);
  if (memoryBytes && (memoryBytes < memoryBytesMin || memoryBytes > measureMax)) {
    throw wrongValue('a size of memory in bytes', memoryBytes, 'use 1M or more, or 0 for no limit');
  }
  return {
    stopped,
    classes: ifGiven(classes, checkedClasses),
    outputClass: ifGiven(outputClass, checkedClass),
    memoryBytes,
    nice,
  };
}

/** What operators set for partitions. It is kept by system and name, so it outlasts their processes. */
export class PartitionControl {
  private readonly spool: Spool;

  constructor(spool: Spool) {
    this.spool = spool;
  }

  async update(principal: Principal, requestId: string, given: readonly PartitionUpdate[]): Promise<void> {
    requireRight(principal, 'OPERATOR', 'to control partitions');
    const partitions = await listPartitions(this.spool);
    const updates = given.flatMap((update) => {
      requireScope(principal, 'partitions', update.name);
      const meant = partitions.filter(
        ({ name, system }) => name === update.name && system === (update.system ?? system),
      );
      if (meant.length === 0) {
        throw new Refusal(
          'NOT_FOUND',
          `No partition ${update.name.slice(0, 16)} is attached. MAP lists them.`,
        );
      }
      return meant.map(({ system, name }) => ({
        field: `${system}:${name}`,
        settings: checkedSettings(update),
      }));
    });
    await this.spool.store.scripts.updatePartitions({
      request: requestKey(principal, 'update partitions', requestId),
      updates,
    });
  }

  async setShutdown(principal: Principal, requestId: string, shutDown: boolean): Promise<void> {
    requireRight(principal, 'OPERATOR', 'to shut the spool down or start it');
    await this.spool.store.scripts.updatePartitions({
      request: requestKey(principal, 'shut down', requestId),
      updates: [],
      shutDown,
    });
  }
}
