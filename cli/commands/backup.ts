import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { copyOne, restoreBackup, takeBackup } from '../../installation/backup/copy.ts';
import {
  datedBackups,
  filesUnder,
  isBackup,
  type Manifest,
  verified,
} from '../../installation/backup/manifest.ts';
import { givenPlaces, type Stores, withHomeStores, withStores } from '../../installation/backup/stores.ts';
import { directoryEntries } from '../../installation/directories.ts';
import { confinesMarker, Home, lastBackupMarker, signedInMarker } from '../../installation/home.ts';
import { sealingKeys } from '../../installation/secrets.ts';
import { ensureSiteFile, readSite } from '../../installation/site-file.ts';
import { isUp, liveState } from '../../installation/supervisor/state.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { during } from '../../lib/terminal/long-work.ts';
import { type JsonOption, printJson, progress } from '../../lib/terminal/output.ts';
import { remoteInstallation } from '../client/endpoints.ts';
import { wholeNumber } from '../values.ts';

/** A restored home makes new keys and server passwords. These let its administrator in, and open its secrets. */
const homeFiles = ['site.yaml', 'secrets/admin-password', 'secrets/login.json', sealingKeys, confinesMarker];

function localHome(): Home {
  if (!remoteInstallation()) return new Home();
  throw new Failure(
    'a backup needs the stores themselves. Run it beside the installation, as docs/operations.md shows.',
  );
}

function summaryOf(
  directory: string,
  { takenAt, files }: Manifest,
): { directory: string; takenAt: string; bytes: number } {
  return { directory, takenAt, bytes: Object.values(files).reduce((sum, { bytes }) => sum + bytes, 0) };
}

/** A backup holds the keys that confinement keeps from steps, and steps run under the account that owns it. */
async function warnIfExposed(home: Home, directory: string): Promise<void> {
  const site = await readSite(home).catch(() => undefined);
  const confines =
    (site?.confine ?? (home.read(confinesMarker) === undefined ? 'none' : 'others')) !== 'none';
  const isHidden = [home.root, ...(site?.hiddenPaths ?? [])].some((path) =>
    `${directory}/`.startsWith(`${resolve(path)}/`),
  );
  if (confines && !isHidden && !site?.stepAccounts['*'])
    progress(
      "Warning: confined jobs can read this backup, with its keys. Move it off this machine, or add its directory to the site file's hiddenPaths.",
    );
}

export async function backup(given: string, options: JsonOption & { keep?: string }): Promise<void> {
  const keep = options.keep === undefined ? undefined : wholeNumber(options.keep, '--keep', 1, 10_000);
  const directory = resolve(given, keep ? new Date().toISOString().replace(/[-:.]/g, '') : '');
  const places = givenPlaces();
  const home = places ? undefined : localHome();
  if (home && home.read(signedInMarker) === undefined)
    throw new Failure(`${home.root} holds no installation. Set OPSFRAME_HOME.`);
  const present = directoryEntries(given);
  if (isBackup(given)) throw new Failure(`${given} is a backup already. Name another directory.`);
  if (!keep && present.length > 0)
    throw new Failure(
      `${directory} is not empty. Name a new directory, or give --keep for a dated one inside it.`,
    );
  const sources = places ? Object.values(places.directories) : [home?.path('data'), home?.path('exports')];
  if (sources.some((source) => `${directory}/`.startsWith(`${source}/`)))
    throw new Failure(`${directory} is inside what is to be copied. Name a directory elsewhere.`);

  mkdirSync(directory, { recursive: true, mode: 0o700 });
  const take = async (stores: Stores): Promise<Manifest> => {
    if (home) for (const name of homeFiles) await copyOne(home.path(name), join(directory, 'home', name));
    return takeBackup(stores, directory);
  };
  const manifest = await during('Backing up', () =>
    places ? withStores(places, take) : withHomeStores(localHome(), take),
  ).catch((error: unknown) => {
    for (const name of readdirSync(directory)) rmSync(join(directory, name), { recursive: true });
    throw error;
  });

  home?.write(lastBackupMarker, manifest.takenAt);
  if (keep) for (const old of datedBackups(resolve(given)).slice(0, -keep)) rmSync(old, { recursive: true });
  const summary = summaryOf(directory, manifest);
  progress(`Backed up ${Math.ceil(summary.bytes / 1000).toLocaleString('en')} kB to ${directory}`);
  if (home) await warnIfExposed(home, directory);
  if (options.json) await printJson(summary);
}

async function restoreHome(
  home: Home,
  directory: string,
  fill: (stores: Stores) => Promise<void>,
): Promise<void> {
  if (
    isUp(liveState(home)) ||
    [...filesUnder(home.path('data')), ...filesUnder(home.path('exports'))].length > 0
  )
    throw new Failure(
      `${home.root} already holds an installation. Set OPSFRAME_HOME to a new directory, or move that one away.`,
    );

  home.create();
  for (const name of homeFiles) {
    const isChosen = name === 'site.yaml' && existsSync(home.path(name));
    if (!isChosen) await copyOne(join(directory, 'home', name), home.path(name));
  }
  await ensureSiteFile(home);
  await withHomeStores(home, fill).catch((error: unknown) => {
    for (const name of ['data', 'exports']) rmSync(home.path(name), { recursive: true, force: true });
    throw error;
  });
  home.write(signedInMarker, '');
}

export async function restore(given: string, options: JsonOption & { hold: boolean }): Promise<void> {
  const directory = isBackup(given) ? resolve(given) : datedBackups(resolve(given)).at(-1);
  if (!directory)
    throw new Failure(`${given} holds no finished backup. Name a directory that \`opsframe backup\` made.`);
  const manifest = await verified(directory);

  const places = givenPlaces();
  const fill = (stores: Stores): Promise<void> => restoreBackup(stores, directory, manifest, options.hold);
  await during('Restoring', () =>
    places ? withStores(places, fill) : restoreHome(localHome(), directory, fill),
  );

  if (!places) localHome().write(lastBackupMarker, manifest.takenAt);
  progress(
    `Restored the state of ${manifest.takenAt}. ${places ? 'Start the services.' : 'Start it with: opsframe up --detach'}`,
  );
  if (options.hold) progress('The jobs that were waiting then will be held, since they may have run.');
  if (options.json) await printJson(summaryOf(directory, manifest));
}
