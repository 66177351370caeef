/** The parts of the console, which call one another: a command starts an IMOD, which enters commands. */
import type { Site as ExecSite } from '../../lib/contracts/execs/index.ts';
import type { LeaseServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import type { MailServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import type { ProcessServiceService } from '../../lib/contracts/gen/opsframe/process/v1/process.ts';
import type { Bus } from '../../lib/platform/bus/bus.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import type { Site } from '../../lib/platform/config/site.ts';
import type { Log } from '../../lib/platform/log.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { Notifications } from '../../lib/platform/store/notifications.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import type { Store } from '../../lib/platform/store/store.ts';
import { Reader } from './automation/reader.ts';
import { Tasks } from './automation/tasks.ts';
import { CommandLine } from './commands/command-line.ts';
import type { Owner } from './commands/owners.ts';
import { Files } from './definitions/files.ts';
import { InForce } from './definitions/in-force.ts';
import type { Delegates } from './delegates.ts';
import { Imods } from './imods/imods.ts';
import { type Line, type LineParts, lineRecord, makeLine, outgoingLine } from './lines.ts';
import { Prompts } from './prompts/prompts.ts';

export type Topic = 'files' | 'tasks' | 'imods' | `prompt:${string}`;

export interface Surroundings {
  readonly store: Store;
  readonly bus: Bus;
  readonly site: Site;
  readonly clock: Clock;
  readonly log: Log;
  readonly stopping: AbortSignal;
  readonly delegates: Delegates;
  readonly owners: readonly Owner[];
  /** For calls with a user's token. */
  readonly services: ExecSite['services'] & {
    readonly leases: Client<typeof LeaseServiceService>;
    readonly mail: Client<typeof MailServiceService>;
  };
  readonly processes: ReadonlyMap<string, Client<typeof ProcessServiceService>>;
}

export class Desk {
  readonly around: Surroundings;
  readonly notifications: Notifications<Topic>;
  readonly relay: Relay<Line>;
  readonly files: Files;
  readonly inForce: InForce;
  readonly prompts: Prompts;
  readonly commandLine: CommandLine;
  readonly tasks: Tasks;
  readonly reader: Reader;
  readonly imods: Imods;

  constructor(around: Surroundings) {
    const { store, bus, log } = around;
    this.around = around;
    this.notifications = new Notifications(store);
    this.relay = new Relay(
      store,
      'lines',
      lineRecord,
      (rows) => bus.publish(rows.map(({ row }) => outgoingLine(row))),
      log,
    );
    this.files = new Files(this);
    this.inForce = new InForce(this);
    this.prompts = new Prompts(this);
    this.commandLine = new CommandLine(this);
    this.tasks = new Tasks(this);
    this.reader = new Reader(this);
    this.imods = new Imods(this);
  }

  /** Masked, and shaped by the actions in force. The time and the system default to now and here. */
  line(parts: Omit<LineParts, 'at' | 'system'> & Partial<Pick<LineParts, 'at' | 'system'>>): Line {
    const { clock, site } = this.around;
    return makeLine(
      { ...parts, at: parts.at ?? clock.now(), system: parts.system ?? site.system },
      this.inForce.rules,
    );
  }

  async publish(lines: readonly Line[]): Promise<void> {
    await this.around.bus.publish(lines.map(outgoingLine));
  }
}
