// The variables that only a partition process reads.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import type { PartitionOffer } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { Environment } from '../../lib/platform/config/environment.ts';
import { partitionList } from '../../lib/settings/shared.ts';
import { type Mechanism, mechanisms } from './executors/process/confinement.ts';
import type { StepLimits } from './executors/process/linux.ts';
import { confineSetting, type Site } from './site-settings.ts';
import { offersOf, offersOfReplica } from './work/offers.ts';

export interface Settings {
  partitions: PartitionOffer[];
  workDirectory: string;
  searchPath: string;
  limits: StepLimits;
  confine: z.infer<typeof confineSetting>;
  /** The mechanisms of confinement to try, in order. */
  mechanisms: Mechanism[];
  /** The files and folders that hold the installation's keys and data, as far as this process knows them. */
  privatePaths: string[];
}

const privateVariable = /^OPSFRAME_(HIDDEN_PATH|TLS_DIRECTORY|\w+_FILE)$/;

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

/** Not the temporary directory itself, since confined steps cannot see into the work directory. */
function temporaryDirectory(): string {
  const path = mkdtempSync(join(tmpdir(), 'opsframe-work-'));
  process.once('exit', () => rmSync(path, { recursive: true, force: true }));
  return path;
}

export function readSettings(environment: Environment, site: Site): Settings {
  const chosen = environment.read('OPSFRAME_PARTITIONS', partitions.optional());
  const replica = environment.read('OPSFRAME_REPLICA', ordinal.default(0));
  const only = environment.read('OPSFRAME_CONFINE_WITH', z.enum([...mechanisms, 'nothing']).optional());
  return {
    partitions:
      replica > 0 ? offersOfReplica(site, chosen ?? site.partitions, replica) : offersOf(site, chosen),
    workDirectory: resolve(
      environment.read('OPSFRAME_WORK_DIRECTORY', z.string().optional()) ?? temporaryDirectory(),
    ),
    confine: site.confine ?? environment.read('OPSFRAME_CONFINE_DEFAULT', confineSetting.default('none')),
    mechanisms: only === undefined ? [...mechanisms] : mechanisms.filter((each) => each === only),
    privatePaths: Object.entries(process.env).flatMap(([name, path]) =>
      path && privateVariable.test(name) ? [resolve(path)] : [],
    ),
    searchPath: environment.read('PATH', z.string().default('/usr/local/bin:/usr/bin:/bin')),
    limits: environment.read('OPSFRAME_STEP_LIMITS', limits.default({})),
  };
}
