import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../lib/terminal/failure.ts';
import { serverNames } from '../catalog.ts';
import type { Home } from '../home.ts';
import { sha256 } from '../secrets.ts';
import type { Site } from '../site-schema.ts';
import { startChild } from './child.ts';
import { launchOf } from './launch.ts';
import { LogFile } from './log-file.ts';
import type { Ports } from './ports.ts';
import { isAlive } from './process-identity.ts';
import type { ProcessRecord } from './state.ts';
import { stopProcess } from './stopping.ts';

const backoffFirstMs = 50;
const backoffMaxMs = 5000;
/** A process that lived this long starts again without a pause. */
const steadyMs = 5000;
const listeningPollMs = 25;
const adoptedPollMs = 250;

export interface SupervisionOptions {
  home: Home;
  site: Site;
  ports: Ports;
  note(text: string): void;
  /** Called whenever a record or a port changes. */
  changed(): void;
}

/** Keeps one process running. */
export class SupervisedProcess {
  readonly name: string;
  readonly log: LogFile;
  record: ProcessRecord | undefined;
  /** Runs in a row that ended soon and unasked. */
  failures = 0;
  lastFailure = '';

  private readonly options: SupervisionOptions;
  private readonly stopping = new AbortController();
  private keeping: Promise<void> | undefined;
  private rewiring = false;
  private restarts: number;

  /** `survivor` is the process that an earlier supervisor left running. It is adopted, with its jobs. */
  constructor(name: string, options: SupervisionOptions, survivor: ProcessRecord | undefined) {
    this.name = name;
    this.options = options;
    this.log = new LogFile(options.home, name);
    this.record = survivor;
    this.restarts = survivor?.restarts ?? 0;
  }

  start(): void {
    this.keeping ??= this.keep();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    if (this.record) await stopProcess(this.options.home, this.record);
    await this.keeping;
  }

  /** Restarts the process if an address that it was given has changed since. */
  rewireIfStale(): void {
    if (!this.record || this.rewiring || this.record.wiring === this.wiring()) return;
    this.rewiring = true;
    this.options.note(`restarting ${this.name}, because a port has changed`);
    stopProcess(this.options.home, this.record).catch((error) => this.options.note(messageOf(error)));
  }

  private async keep(): Promise<void> {
    const { signal } = this.stopping;
    if (this.record) await this.watchSurvivor(this.record);

    while (!signal.aborted) {
      const began = performance.now();
      const ending = await this.runOnce().catch((error) => `could not be started (${messageOf(error)})`);
      const asked = signal.aborted || this.rewiring;
      this.forget();
      if (asked) continue;

      this.restarts++;
      this.failures = performance.now() - began < steadyMs ? this.failures + 1 : 0;
      this.lastFailure = `${this.name} ${ending}`;
      this.options.note(this.lastFailure);
      const pauseMs = Math.min(backoffFirstMs * (2 ** this.failures - 1), backoffMaxMs);
      await delay(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  }

  private async watchSurvivor(record: ProcessRecord): Promise<void> {
    // One caught while starting has no work yet, and there is no telling how far it got.
    if (!record.listening) await stopProcess(this.options.home, record);
    else this.options.note(`adopted ${this.name} (pid ${record.pid})`);

    while (isAlive(record)) await delay(adoptedPollMs);
    this.restarts++;
    this.forget();
  }

  private async runOnce(): Promise<string> {
    const { home, site, ports, note, changed } = this.options;
    if (await ports.replaceIfTaken(this.name)) {
      note(`the port of ${this.name} is taken; it moves to ${ports.addresses[this.name]}`);
      this.failures = 0;
    }
    if (this.stopping.signal.aborted) return 'was not started';

    const launch = launchOf(home, this.name, ports.addresses, site);
    const { identity, ended } = startChild(home, launch, this.log);
    if (identity === undefined) return ended;

    const record = {
      name: this.name,
      ...identity,
      listening: false,
      restarts: this.restarts,
      wiring: this.wiring(),
    };
    this.record = record;
    changed();

    // Its own log is the proof: an answer on the port could come from another home's process.
    const poll = setInterval(() => {
      if (!this.log.sinceOpened().includes(launch.listeningText)) return;
      clearInterval(poll);
      record.listening = true;
      changed();
    }, listeningPollMs);
    return ended.finally(() => clearInterval(poll));
  }

  private forget(): void {
    this.record = undefined;
    this.rewiring = false;
    this.options.changed();
  }

  private wiring(): string {
    const { addresses } = this.options.ports;
    return sha256(JSON.stringify(serverNames.includes(this.name) ? addresses[this.name] : addresses));
  }
}
