// Prepares the machine for jobs: the work directory, the Unix accounts, and a confinement that is proved to work.
import { mkdirSync, realpathSync } from 'node:fs';
import type { Confinement as ConfinementState } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Environment } from '../../lib/platform/config/environment.ts';
import { readAccounts } from './executors/process/accounts.ts';
import { findConfinement } from './executors/process/confinement.ts';
import type { Setup } from './runtime.ts';
import { readSettings } from './settings.ts';
import type { Site } from './site-settings.ts';

function openWorkDirectory(path: string): string {
  mkdirSync(path, { recursive: true, mode: 0o711 });
  return realpathSync(path);
}

export async function prepare(
  environment: Environment,
  site: Site,
): Promise<{ setup: Setup; state: ConfinementState }> {
  const given = readSettings(environment, site);
  const settings = { ...given, workDirectory: openWorkDirectory(given.workDirectory) };
  const accounts = readAccounts(site.stepAccounts);
  // The partition's files lie in directories that only the job's account can enter, and that account must write them.
  if (accounts.size > 0) process.umask(0);

  const hostSecrets = Object.values(site.ato.hosts).flatMap(({ secrets }) =>
    Object.values(secrets).map(({ file }) => file),
  );
  const siteSecrets = [
    site.flows.mail?.passwordFile,
    ...Object.values(site.nodes).map(({ apiKeyFile }) => apiKeyFile),
  ];
  const places = {
    privatePaths: [
      ...settings.privatePaths,
      ...site.hiddenPaths,
      ...hostSecrets,
      ...siteSecrets.filter((path) => path !== undefined),
    ],
    programDirectories: site.programDirectories,
  };
  const { confinement, shortfall } =
    settings.confine === 'none' && accounts.size === 0
      ? { confinement: undefined, shortfall: '' }
      : await findConfinement(settings.mechanisms, settings.workDirectory, places);

  const mechanism = settings.confine === 'none' ? '' : (confinement?.mechanism ?? '');
  return {
    setup: { site, settings, confinement, accounts },
    state: { setting: settings.confine, mechanism, shortfall },
  };
}
