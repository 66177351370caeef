/** What the parts of flows can be given. Each picks what it uses. */
import type { ConsoleServiceService } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import type { AdmissionServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import type { FailureServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import type { SecretServiceService } from '../../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import type { Bus } from '../../../lib/platform/bus/bus.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import type { Log } from '../../../lib/platform/log.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { Editor } from '../initiation/members.ts';
import type { Delegate, Power } from '../initiation/spool.ts';
import type { SiteFile } from '../site.ts';
import type { OpenRuns } from './store/open-runs.ts';
import type { FlowStore } from './store/store.ts';

export interface FlowParts {
  readonly store: FlowStore;
  readonly runs: OpenRuns;
  readonly siteFile: SiteFile;
  readonly bus: Bus;
  readonly power: Power;
  readonly admission: Client<typeof AdmissionServiceService>;
  readonly failures: Client<typeof FailureServiceService>;
  readonly editor: Editor;
  readonly console: Client<typeof ConsoleServiceService>;
  readonly secrets: Client<typeof SecretServiceService>;
  /** A user with their rights of this second, or undefined if there is no such user. */
  delegateOf(user: string): Promise<Delegate | undefined>;
  /** The web console's address, if it is known. */
  webUrl(): string | undefined;
  readonly clock: Clock;
  readonly log: Log;
}
