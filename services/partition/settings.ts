// The variables that only a partition process reads.
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { z } from 'zod';
import type { PartitionOffer } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { Environment } from '../../lib/platform/config/environment.ts';
import { partitionList } from '../../lib/settings/shared.ts';
import type { StepLimits } from './launcher/linux.ts';
import type { Site } from './site-settings.ts';
import { offersOf, offersOfReplica } from './work/offers.ts';

export interface Settings {
  partitions: PartitionOffer[];
  workDirectory: string;
  searchPath: string;
  limits: StepLimits;
}

/** `A=1,B=2` */
const pairs = z.string().transform((text) =>
  text.split(',').map((pair) => {
    const [name = '', ...value] = pair.split('=');
    return [name.trim(), value.join('=')];
  }),
);

const partitions = pairs
  .transform((list): unknown => list.map(([name, classes]) => ({ name, classes })))
  .pipe(partitionList);

/** A number, or a name that ends in one, as a StatefulSet's pods have. */
const ordinal = z
  .string()
  .regex(/\d+$/, 'expected a number, or a name that ends in one')
  .transform((name) => Number(/\d+$/.exec(name)?.[0]));

const limit = z.coerce.number().int().positive().optional();
const limits = pairs
  .transform((list): unknown => Object.fromEntries(list))
  .pipe(z.strictObject({ cpuSeconds: limit, fileBytes: limit, memoryBytes: limit, openFiles: limit }));

export function readSettings(environment: Environment, site: Site): Settings {
  const chosen = environment.read('OPSFRAME_PARTITIONS', partitions.optional());
  const replica = environment.read('OPSFRAME_REPLICA', ordinal.default(0));
  return {
    partitions:
      replica > 0 ? offersOfReplica(site, chosen ?? site.partitions, replica) : offersOf(site, chosen),
    workDirectory: resolve(environment.read('OPSFRAME_WORK_DIRECTORY', z.string().default(tmpdir()))),
    searchPath: environment.read('PATH', z.string().default('/usr/local/bin:/usr/bin:/bin')),
    limits: environment.read('OPSFRAME_STEP_LIMITS', limits.default({})),
  };
}
