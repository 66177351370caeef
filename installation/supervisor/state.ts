// What the supervisor tells other commands, and its own successor, about the processes it runs.
import { fieldsOf, type Home } from '../home.ts';
import type { Addresses } from './launch.ts';
import { isAlive, type ProcessIdentity } from './process-identity.ts';

export interface ProcessRecord extends ProcessIdentity {
  name: string;
  listening: boolean;
  restarts: number;
  /** A digest of the addresses it was started with. */
  wiring: string;
}

export interface State {
  supervisor: ProcessIdentity | undefined;
  /** Every process has served at least once under this supervisor, and no stop has begun. */
  started: boolean;
  processes: ProcessRecord[];
  addresses: Addresses;
}

const stateFile = 'run/state.json';

export function writeState(home: Home, state: State): void {
  home.write(stateFile, `${JSON.stringify(state, null, 2)}\n`);
}

/** The recorded state, less every process that has ended since. */
export function liveState(home: Home): State {
  const saved = fieldsOf(home.readJson(stateFile));
  const supervisor = liveIdentity(saved.supervisor);
  const processes = (Array.isArray(saved.processes) ? saved.processes : []).flatMap(liveRecord);
  const addresses = Object.entries(fieldsOf(saved.addresses)).map(([name, value]) => [name, String(value)]);

  return {
    supervisor,
    started: supervisor !== undefined && saved.started === true,
    processes,
    addresses: isUp({ supervisor, processes }) ? Object.fromEntries(addresses) : {},
  };
}

export function isUp(state: Pick<State, 'supervisor' | 'processes'>): boolean {
  return state.supervisor !== undefined || state.processes.length > 0;
}

function liveIdentity(value: unknown): ProcessIdentity | undefined {
  const { pid, started } = fieldsOf(value);
  if (typeof pid !== 'number' || pid <= 0 || typeof started !== 'string') return undefined;
  return isAlive({ pid, started }) ? { pid, started } : undefined;
}

function liveRecord(value: unknown): ProcessRecord[] {
  const identity = liveIdentity(value);
  if (identity === undefined) return [];

  const { name, listening, restarts, wiring } = fieldsOf(value);
  return [
    {
      ...identity,
      name: String(name),
      listening: listening === true,
      restarts: Number(restarts) || 0,
      wiring: String(wiring),
    },
  ];
}
