import { processNames, serverNames } from '../catalog.ts';
import type { Home } from '../home.ts';
import { type Addresses, addressOf } from './launch.ts';
import { isUp, liveState, type ProcessRecord } from './state.ts';

export interface ProcessStatus {
  name: string;
  pid: number;
  ready: boolean;
  restarts: number;
}

/** What `status --json` prints. */
export interface Status {
  home: string;
  running: boolean;
  /** Supervised, and every process serves. */
  ready: boolean;
  supervisor: { pid: number } | null;
  processes: ProcessStatus[];
  addresses: Addresses;
}

export async function statusOf(home: Home): Promise<Status> {
  const state = liveState(home);
  const processes = await Promise.all(
    state.processes.map(async (record) => {
      const { name, pid, restarts } = record;
      return { name, pid, ready: await isReady(record, state.addresses), restarts };
    }),
  );

  return {
    home: home.root,
    running: isUp(state),
    ready: state.started && processes.filter(({ ready }) => ready).length === processNames.length,
    supervisor: state.supervisor ? { pid: state.supervisor.pid } : null,
    processes,
    addresses: state.addresses,
  };
}

export function notReady(status: Status): string[] {
  return processNames.filter((name) => !status.processes.some((each) => each.name === name && each.ready));
}

async function isReady(record: ProcessRecord, addresses: Addresses): Promise<boolean> {
  if (!record.listening || serverNames.includes(record.name)) return record.listening;
  const { isServing } = await import('./health.ts');
  return isServing(addressOf(addresses, record.name));
}

export function startingText(home: Home): string {
  const listening = liveState(home).processes.filter((record) => record.listening);
  return `Starting: ${listening.length} of ${processNames.length} processes listen`;
}
