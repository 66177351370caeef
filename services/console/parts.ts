// Builds the parts of the console and wires them together.

import type { LeaseServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import type { MailServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import type { ProcessServiceService } from '../../lib/contracts/gen/opsframe/process/v1/process.ts';
import type { Bus } from '../../lib/platform/bus/bus.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import type { Log } from '../../lib/platform/log.ts';
import { merged } from '../../lib/platform/merged.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { Notifications } from '../../lib/platform/store/notifications.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import type { Store } from '../../lib/platform/store/store.ts';
import type { Site as ExecSite } from '../../lib/rexx-host/index.ts';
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
import type { Site } from './site-settings.ts';

export type Topic = 'files' | 'tasks' | 'imods' | `prompt:${string}`;

/** What the console is given from outside. */
export interface ConsoleDependencies {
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

type LineFields = Omit<LineParts, 'at' | 'system'> & Partial<Pick<LineParts, 'at' | 'system'>>;

/** Everything that a part may ask for. Each part names the few that it uses, with `Pick`. */
export interface ConsoleParts extends ConsoleDependencies {
  readonly notifications: Notifications<Topic>;
  readonly relay: Relay<Line>;
  readonly files: Files;
  readonly inForce: InForce;
  readonly prompts: Prompts;
  readonly commandLine: CommandLine;
  readonly tasks: Tasks;
  readonly reader: Reader;
  readonly imods: Imods;
  /** Makes a line that is masked, and shaped by the actions in force. It is from now and here unless it says otherwise. */
  line(fields: LineFields): Line;
  publish(lines: readonly Line[]): Promise<void>;
}

export function createConsole(dependencies: ConsoleDependencies): ConsoleParts {
  const { store, bus, log, clock, site } = dependencies;
  const publish = async (lines: readonly Line[]): Promise<void> => {
    await bus.publish(lines.map(outgoingLine));
  };

  // The parts call one another: a command starts an IMOD, which enters commands. The getters let a part be
  // given one that is built after it, which it must not use in its constructor.
  const parts: ConsoleParts = {
    ...dependencies,
    notifications: new Notifications(store),
    relay: new Relay(store, 'lines', lineRecord, (rows) => publish(rows.map(({ row }) => row)), log),
    publish,
    line: (fields) =>
      makeLine(
        merged(fields, { at: fields.at ?? clock.now(), system: fields.system ?? site.system }),
        inForce.rules,
      ),
    get files() {
      return files;
    },
    get inForce() {
      return inForce;
    },
    get prompts() {
      return prompts;
    },
    get commandLine() {
      return commandLine;
    },
    get tasks() {
      return tasks;
    },
    get reader() {
      return reader;
    },
    get imods() {
      return imods;
    },
  };
  const files: Files = new Files(parts);
  const inForce: InForce = new InForce(parts);
  const prompts: Prompts = new Prompts(parts);
  const commandLine: CommandLine = new CommandLine(parts);
  const tasks: Tasks = new Tasks(parts);
  const reader: Reader = new Reader(parts);
  const imods: Imods = new Imods(parts);
  return parts;
}
