import type { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import type { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import type { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import type { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Store } from '../../lib/platform/store/store.ts';
import type { Leases } from './sessions/leases.ts';
import type { Texts } from './sessions/texts.ts';
import type { Site } from './site-settings.ts';
import type { Contents } from './store/contents.ts';
import type { Transactions } from './store/transaction.ts';

/** The parts of the service. */
export interface Editor {
  readonly store: Store;
  readonly transactions: Transactions;
  readonly contents: Contents;
  readonly texts: Texts;
  readonly leases: Leases;
  readonly clock: Clock;
  readonly site: Site;
  readonly services: {
    readonly canzlog: Client<typeof CanzlogServiceService>;
    readonly console: Client<typeof ConsoleServiceService>;
    readonly devices: Client<typeof CommandServiceService>;
    readonly disks: Client<typeof DiskServiceService>;
    readonly power: Client<typeof PowerServiceService>;
    readonly security: Client<typeof SecurityServiceService>;
  };
}
