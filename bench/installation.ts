import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { stringify } from 'yaml';
import { Home } from '../installation/home.ts';
import {
  adminPasswordSecret,
  adminUser,
  maintenanceUser,
  secret,
  serverUrl,
} from '../installation/secrets.ts';
import { liveState } from '../installation/supervisor/state.ts';
import { SecurityServiceService } from '../lib/contracts/gen/opsframe/security/v1/security.ts';
import { RenewingToken } from '../lib/platform/auth/token-source.ts';
import { systemClock } from '../lib/platform/clock.ts';
import { type Client, connect } from '../lib/platform/rpc/client.ts';
import type { Definition } from '../lib/platform/rpc/definition.ts';

const opsframe = fileURLToPath(new URL('../../bin/opsframe', import.meta.url));
/** Linux reports CPU time in hundredths of a second. */
const tickMs = 10;

function megabytesOf(label: string, text: string): number {
  return (Number(new RegExp(`^${label}:\\s*(\\d+) kB`, 'm').exec(text)?.[1]) * 1024) / 1e6;
}

/** A whole installation in a temporary home, as `opsframe up` starts it. */
export class Installation {
  /** How long its first start took. */
  upMs = 0;
  private program = opsframe;
  private readonly home = new Home(mkdtempSync(join(tmpdir(), 'opsframe-bench-')));
  private readonly clients: { close(): void }[] = [];

  static async with<T>(
    site: object,
    measure: (installation: Installation) => Promise<T>,
    prepare?: (home: Home) => Promise<void>,
    program = opsframe,
  ): Promise<T> {
    const installation = new Installation();
    installation.program = program;
    installation.home.write('site.yaml', stringify(site));
    try {
      await prepare?.(installation.home);
      const began = performance.now();
      await installation.cli('up', '--detach');
      installation.upMs = performance.now() - began;
      return await measure(installation);
    } finally {
      for (const client of installation.clients) client.close();
      await installation.cli('down');
      rmSync(installation.home.root, { recursive: true, force: true });
    }
  }

  /** The installation's own Redis, so that a peer runs on exactly its settings. */
  get redisUrl(): string {
    return serverUrl(this.home, 'redis', maintenanceUser, this.address('redis'));
  }

  cli(...words: string[]): Promise<string> {
    return this.cliWith({}, words);
  }

  async cliWith(variables: Record<string, string>, words: string[]): Promise<string> {
    const env = { PATH: process.env.PATH, OPSFRAME_HOME: this.home.root, ...variables };
    return (await promisify(execFile)(this.program, words, { env, maxBuffer: 2 ** 26 })).stdout;
  }

  /** Signed in as the administrator. */
  connect<D extends Definition>(definition: D, service: string): Client<D> {
    const security = connect(SecurityServiceService, this.address('security'));
    const value = { user: adminUser, password: secret(this.home, adminPasswordSecret) };
    const tokens = new RenewingToken(
      () => security.login({ credential: { $case: 'password', value } }),
      systemClock,
    );
    const client = connect(definition, this.address(service), tokens);
    this.clients.push(security, client);
    return client;
  }

  /** The CPU time that each process has used so far. */
  cpuMs(): Map<string, number> {
    return this.readEach('stat', (text) => {
      const fields = text.split(') ')[1]?.split(' ') ?? [];
      return (Number(fields[11]) + Number(fields[12])) * tickMs;
    });
  }

  /** What each process holds now, with shared pages divided among their users. */
  heldMegabytes(): Map<string, number> {
    return this.readEach('smaps_rollup', (text) => megabytesOf('Pss', text));
  }

  /** The most that each process has held. */
  peakMegabytes(): Map<string, number> {
    return this.readEach('status', (text) => megabytesOf('VmHWM', text));
  }

  address(name: string): string {
    const address = liveState(this.home).addresses[name];
    if (!address) throw new Error(`${name} is not running`);
    return address;
  }

  private readEach(file: string, figureOf: (text: string) => number): Map<string, number> {
    const { supervisor, processes } = liveState(this.home);
    const all = [...processes, ...(supervisor ? [{ ...supervisor, name: 'supervisor' }] : [])];
    return new Map(
      all.map(({ name, pid }) => [name, figureOf(readFileSync(`/proc/${pid}/${file}`, 'utf8'))]),
    );
  }
}
