import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { GlobalServiceService } from '../../lib/contracts/gen/opsframe/console/v1/globals.ts';
import { consoleStream } from '../../lib/contracts/subjects.ts';
import { runService } from '../../lib/platform/service.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { CommandLine } from './commands/command-line.ts';
import { Owner, ownerDefinitions } from './commands/owners.ts';
import { globalHandlers } from './globals/globals.ts';
import { lineRecord, outgoingLine } from './lines.ts';
import { Prompts } from './prompts/prompts.ts';
import { consoleHandlers } from './rpc.ts';

const storeFormat = 1;

export function main(): Promise<void> {
  return runService('console', async (service) => {
    const { clock, log, site } = service;
    const { system } = site;
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () => bus.ensureStream({ ...consoleStream, bytesMax: site.logBytesMax }));

    const relay = new Relay(
      store,
      'lines',
      lineRecord,
      (rows) => bus.publish(rows.map(({ row }) => outgoingLine(row))),
      log,
    );
    service.onClose(() => relay.close());

    const prompts = new Prompts(store, relay, clock);
    const owners = ownerDefinitions.map(
      (owner) => new Owner(owner, service.connect(CommandServiceService, owner.service)),
    );
    const commandLine = new CommandLine({ store, relay, prompts, owners, clock, system });
    const origin = { jobTokens: service.jobTokens, clock, system };
    service.serve(GlobalServiceService, globalHandlers(store));
    service.serve(ConsoleServiceService, consoleHandlers(origin, bus, prompts, commandLine));
  });
}
