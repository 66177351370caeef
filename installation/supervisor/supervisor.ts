import { setTimeout as delay } from 'node:timers/promises';
import { exitStatus, Failure, messageOf } from '../../lib/terminal/failure.ts';
import { processNames, serverNames, stopOrder } from '../catalog.ts';
import type { Home } from '../home.ts';
import type { Site } from '../site-schema.ts';
import { isServing } from './health.ts';
import { addressOf } from './launch.ts';
import { LogFile } from './log-file.ts';
import { Ports } from './ports.ts';
import { identify } from './process-identity.ts';
import { liveState, writeState } from './state.ts';
import { SupervisedProcess } from './supervised-process.ts';

const startFailuresMax = 3;
/** Generous, because the servers read their whole store first. */
const serversStartMs = 600_000;
const servicesStartMs = 90_000;
const readyPollMs = 50;
const rotatePollMs = 2000;

/** Runs the processes of one home. Whoever makes one holds the home's lock. */
export class Supervisor {
  private readonly home: Home;
  private readonly note: (text: string) => void;
  private readonly ports: Ports;
  private readonly processes: SupervisedProcess[];
  private readonly identity = identify(process.pid);
  private rotation: NodeJS.Timeout | undefined;
  private phase: 'starting' | 'started' | 'stopping' = 'starting';

  constructor(home: Home, site: Site, note: (text: string) => void) {
    this.home = home;
    this.note = note;
    this.ports = new Ports(home);

    const survivors = liveState(home).processes;
    const options = { home, site, note, ports: this.ports, changed: () => this.changed() };
    this.processes = processNames.map((name) => {
      const survivor = survivors.find((record) => record.name === name);
      return new SupervisedProcess(name, options, survivor);
    });
  }

  /** Returns when everything serves, or the signal aborts. Throws a Failure that names what would not start. */
  async start(signal: AbortSignal): Promise<void> {
    await this.startServers(signal);
    await this.startAll(this.processes, servicesStartMs, signal);
  }

  async startServers(signal: AbortSignal): Promise<void> {
    for (const { name, record } of this.processes) {
      if (record === undefined) await this.ports.replaceIfTaken(name);
    }
    this.changed();
    this.rotation = setInterval(() => this.rotateLogs(), rotatePollMs);

    await this.startAll(this.named(serverNames), serversStartMs, signal);
  }

  /** Lets every waiting `up` return. */
  announceStarted(): void {
    this.phase = 'started';
    this.changed();
  }

  async stop(): Promise<void> {
    this.phase = 'stopping';
    this.changed();
    for (const names of stopOrder) await Promise.all(this.named(names).map((each) => each.stop()));
    clearInterval(this.rotation);
  }

  private async startAll(group: SupervisedProcess[], limitMs: number, signal: AbortSignal): Promise<void> {
    const deadline = performance.now() + limitMs;

    while (!signal.aborted) {
      for (const each of group) each.start();
      const failed = group.find(({ failures }) => failures >= startFailuresMax);
      if (failed) throw startFailure(failed, failed.lastFailure);

      const waiting = group.find(({ record }) => !record?.listening) ?? (await this.firstUnhealthy(group));
      if (waiting === undefined) return;
      if (performance.now() > deadline) {
        throw startFailure(waiting, `${waiting.name} was not ready after ${limitMs / 1000} seconds`);
      }
      await delay(readyPollMs);
    }
  }

  private async firstUnhealthy(group: SupervisedProcess[]): Promise<SupervisedProcess | undefined> {
    for (const each of group.filter(({ name }) => !serverNames.includes(name))) {
      if (!(await isServing(addressOf(this.ports.addresses, each.name)))) return each;
    }
    return undefined;
  }

  private named(names: readonly string[]): SupervisedProcess[] {
    return this.processes.filter(({ name }) => names.includes(name));
  }

  private changed(): void {
    this.carryOn('record the state', () =>
      writeState(this.home, {
        supervisor: this.identity,
        started: this.phase === 'started',
        processes: this.processes.flatMap(({ record }) => record ?? []),
        addresses: this.ports.addresses,
      }),
    );
    if (this.phase !== 'stopping') for (const each of this.processes) each.rewireIfStale();
  }

  private rotateLogs(): void {
    const listening = this.processes.filter(({ record }) => record?.listening).map(({ log }) => log);
    for (const log of [...listening, new LogFile(this.home, 'supervisor')]) {
      this.carryOn(`rotate ${log.path}`, () => log.rotateIfFull());
    }
  }

  /** A full disk must not end the supervision. */
  private carryOn(what: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      this.note(`cannot ${what}: ${messageOf(error)}`);
    }
  }
}

function startFailure({ log }: SupervisedProcess, what: string): Failure {
  const lines = [`cannot start: ${what}. Its log is ${log.path}`, log.lastWords()];
  return new Failure(lines.filter(Boolean).join('\n'), exitStatus.unreachable);
}
