// Decides what confined steps must not see, and finds a mechanism for that which works on this machine.
import { accessSync, constants, existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Launcher } from './launcher.ts';
import { monotonicMs } from './linux.ts';

/** confinement.pl explains both. */
export const mechanisms = ['namespace', 'landlock'] as const;
export type Mechanism = (typeof mechanisms)[number];

export interface Confinement {
  readonly mechanism: Mechanism;
  readonly hidden: string[];
  readonly readOnly: string[];
}

export interface Places {
  /** Files and folders with keys, data or other jobs' work. */
  readonly privatePaths: readonly string[];
  /** Folders that steps need even if they lie within a private one. */
  readonly programDirectories: readonly string[];
}

const probeMsMax = 30_000;

const isWithin = (path: string, folder: string): boolean => path.startsWith(`${folder}/`);

function existing(paths: readonly string[]): string[] {
  const real = [...new Set(paths.filter((path) => existsSync(path)).map((path) => realpathSync(path)))];
  return real.filter((path) => !real.some((other) => isWithin(path, other)));
}

/** Kubernetes renews a Secret's files by pointing `..data` at a new folder, so the whole volume has to be hidden. */
function volumeOf(path: string): string {
  return existsSync(join(dirname(path), '..data')) ? dirname(path) : path;
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Opsframe's own code is read-only, since the next process to start would run whatever a step had written there. */
function pathsOf({ privatePaths, programDirectories }: Places): Omit<Confinement, 'mechanism'> {
  const root = dirname(createRequire(import.meta.url).resolve('opsframe/package.json'));
  const code = existing([
    process.execPath,
    ...['bin', 'dist', 'node_modules'].map((name) => join(root, name)),
  ]);
  const hidden = existing(privatePaths.map(volumeOf));
  const isHidden = (path: string): boolean => hidden.some((folder) => isWithin(path, folder));
  const readOnly = [
    ...code.filter((path) => isHidden(path) || isWritable(path)),
    ...existing(programDirectories).filter(isHidden),
  ];
  return { hidden, readOnly };
}

export function launcherVariables(
  { mechanism, hidden, readOnly }: Confinement,
  cell: string,
): Record<string, string> {
  return { CONFINE_WITH: mechanism, CELL: cell, HIDDEN: hidden.join('\n'), READ_ONLY: readOnly.join('\n') };
}

/** Runs a step that tries to list the work directory and to signal this process. Returns what it was able to do. */
async function probe(
  confinement: Confinement,
  workDirectory: string,
): Promise<{ fault?: string; canSignal: boolean }> {
  const cell = mkdtempSync(join(workDirectory, 'opsframe-probe-'));
  const neighbour = mkdtempSync(join(workDirectory, 'opsframe-probe-'));
  const launcher = new Launcher({}, launcherVariables(confinement, cell));
  let output = '';
  try {
    launcher.extendLease(monotonicMs() + probeMsMax);
    const script =
      'exec 2>&-; : >own && echo ran; ls "$0" && echo listed; kill -0 "$1" && [ $PPID != 1 ] && echo signalled';
    const result = await launcher.start({
      command: ['/bin/sh', '-c', script, neighbour, String(process.pid)],
      environment: ['PATH=/usr/bin:/bin'],
      directory: cell,
      input: '/dev/null',
      onOutput(bytes) {
        output += bytes;
        return undefined;
      },
    });
    const canSignal = output.includes('signalled');
    if ('cause' in result) return { fault: result.cause, canSignal };
    return output.includes('ran') && !output.includes('listed')
      ? { canSignal }
      : { fault: 'it hides nothing', canSignal };
  } finally {
    launcher.close();
    for (const folder of [cell, neighbour]) rmSync(folder, { recursive: true, force: true });
  }
}

/** Tries each mechanism on a real step. `shortfall` says in words what the machine cannot give, or is empty. */
export async function findConfinement(
  candidates: readonly Mechanism[],
  workDirectory: string,
  places: Places,
): Promise<{ confinement: Confinement | undefined; shortfall: string }> {
  const paths = pathsOf({ ...places, privatePaths: [...places.privatePaths, workDirectory] });
  const faults: string[] = [];
  for (const mechanism of candidates) {
    const confinement = { mechanism, ...paths };
    const { fault, canSignal } = await probe(confinement, workDirectory);
    const shortfall = canSignal
      ? "confined steps can signal Opsframe's processes, since this Linux is older than 6.12"
      : '';
    if (fault === undefined) return { confinement, shortfall };
    faults.push(`${mechanism}: ${fault}`);
  }
  return {
    confinement: undefined,
    shortfall: `no step is confined (${faults.join('; ') || 'no mechanism is allowed'})`,
  };
}
