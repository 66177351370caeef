import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { Failure } from '../../lib/terminal/failure.ts';
import { listenersOf, portNames } from '../catalog.ts';
import { fieldsOf, type Home } from '../home.ts';
import type { Addresses } from './launch.ts';

export const loopback = '127.0.0.1';

/** Below the ephemeral range, so no outgoing connection takes a port while its process restarts. */
const portRange = { first: 20_000, end: 30_000 };
const firstDefaultPort = 24_700;
const portsFile = 'ports.json';
const attemptsMax = 200;

export function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once('error', () => resolve(false));
    server.listen(port, loopback, () => server.close(() => resolve(true)));
  });
}

async function freePort(excluded: Iterable<number> = []): Promise<number> {
  const taken = new Set(excluded);
  for (let attempt = 0; attempt < attemptsMax; attempt++) {
    const port = randomInt(portRange.first, portRange.end);
    if (!taken.has(port) && (await isFree(port))) return port;
  }
  throw new Failure(`cannot listen on ${loopback}. Check that the loopback interface is up.`);
}

/** The port of each process, remembered from one start to the next. */
export class Ports {
  private readonly home: Home;
  private readonly ports = new Map<string, number>();

  constructor(home: Home) {
    this.home = home;
    const saved = fieldsOf(home.readJson(portsFile));
    // Only the default home uses the default ports, so a second home never takes them while it is down.
    const first = home.isDefault
      ? firstDefaultPort
      : randomInt(portRange.first, portRange.end - portNames.length);

    for (const [index, name] of portNames.entries()) {
      const port = saved[name];
      const usable = typeof port === 'number' && Number.isInteger(port) && port > 0 && port < 65_536;
      this.ports.set(name, usable ? port : first + index);
    }
  }

  get addresses(): Addresses {
    return Object.fromEntries([...this.ports].map(([name, port]) => [name, `${loopback}:${port}`]));
  }

  /** Call while the process is not running. True when its port was taken, and so replaced. */
  async replaceIfTaken(name: string): Promise<boolean> {
    let taken = false;
    for (const each of [name, ...listenersOf(name)]) {
      const port = this.ports.get(each);
      if (port !== undefined && (await isFree(port))) continue;
      this.ports.set(each, await freePort(this.ports.values()));
      taken = true;
    }

    this.home.write(portsFile, `${JSON.stringify(Object.fromEntries(this.ports), null, 2)}\n`);
    return taken;
  }
}
