import { listenersOf, listenVariable, type Service, services } from '../../installation/catalog.ts';
import { Home } from '../../installation/home.ts';
import { loadSite, type Site } from '../../installation/site-schema.ts';
import { serviceVariables } from '../../installation/supervisor/launch.ts';
import { loopback } from '../../installation/supervisor/ports.ts';
import { isUp, liveState } from '../../installation/supervisor/state.ts';
import { Failure } from '../../lib/terminal/failure.ts';

/** Written out, so that the bundler sees them. */
const entries: Record<string, () => Promise<{ main(readSite: () => Site): Promise<void> }>> = {
  security: () => import('../../services/security/main.ts'),
  power: () => import('../../services/power/main.ts'),
  console: () => import('../../services/console/main.ts'),
  canzlog: () => import('../../services/canzlog/main.ts'),
  partition: () => import('../../services/partition/main.ts'),
  scheduler: () => import('../../services/scheduler/main.ts'),
  editor: () => import('../../services/editor/main.ts'),
  gateway: () => import('../../services/gateway/main.ts'),
  devices: () => import('../../services/devices/main.ts'),
};

export async function serve(name: string, options: { partitions?: string }): Promise<void> {
  const service = services.find((candidate) => candidate.name === name);
  const load = entries[name];
  if (service === undefined || load === undefined) {
    throw new Failure(
      `there is no service ${name}. Choose from ${services.map((each) => each.name).join(', ')}.`,
    );
  }
  if (options.partitions !== undefined) {
    if (!service.runsJobs) throw new Failure('--partitions is for `opsframe serve partition` only.');
    process.env.OPSFRAME_PARTITIONS = options.partitions;
  }

  if (!hasCredential()) joinHome(service);
  await (await load()).main(() => loadSite(process.env.OPSFRAME_SITE_FILE));
}

function isSet(variable: string): boolean {
  const plain = variable.replace(/_FILE$/, '');
  return Boolean(process.env[plain] || process.env[`${plain}_FILE`]);
}

/** A service that brings its own credential belongs to some other installation, and takes nothing from a home. */
function hasCredential(): boolean {
  return isSet('OPSFRAME_SERVICE_KEY') || isSet('OPSFRAME_SIGNING_KEY');
}

function joinHome(service: Service): void {
  const home = new Home();
  const state = liveState(home);
  if (!isUp(state)) {
    throw new Failure(
      `no installation runs in ${home.root}. Start one with \`opsframe up --detach\`, or give ${service.name} ` +
        'its variables, as docs/configuration.md lists them.',
    );
  }

  const free = ['OPSFRAME_LISTEN', ...listenersOf(service.name).map(listenVariable)].map((variable) => [
    variable,
    `${loopback}:0`,
  ]);
  const variables: Record<string, string> = {
    ...serviceVariables(home, service, state.addresses),
    ...Object.fromEntries(free),
  };
  for (const [variable, value] of Object.entries(variables)) {
    if (!isSet(variable)) process.env[variable] = value;
  }
}
