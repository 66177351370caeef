/** Listens for syslog. It has no credentials, so it is off unless the site file gives an address. */

import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, isIPv6, type Socket } from 'node:net';
import { hostAndPort } from '../../../lib/platform/config/environment.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import { alert } from '../automation/notices.ts';
import { lineLengthMax } from '../lines.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';
import { type Fed, fedLinesMax, feed } from './feed.ts';
import { frameBytesMax, readSyslog, splitFrames } from './syslog-format.ts';

type Parts = Pick<ConsoleParts, 'site' | 'log' | 'stopping' | 'commandLine' | 'line' | 'publish'>;

const waitingMax = 10_000;
const connectionsMax = 256;
const rebindMs = 2000;

export class Syslog {
  private readonly parts: Parts;
  private readonly waiting: Fed[] = [];
  private dropped = 0;
  private storing = false;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  async listen(): Promise<void> {
    const { udp, tcp } = this.parts.site.console.syslog;
    if (udp) await this.bind(() => this.listenForDatagrams(hostAndPort(udp)));
    if (tcp) await this.bind(() => this.listenForStreams(hostAndPort(tcp)));
  }

  /** Another replica on this machine may have the port. This one then takes it over when it comes free. */
  private async bind(listen: () => Promise<void>, isFirst = true): Promise<void> {
    const { stopping, log } = this.parts;
    try {
      await listen();
    } catch (error) {
      const cause = messageOf(error);
      if (isFirst && !cause.includes('EADDRINUSE'))
        throw new Refusal(
          'FAILED_PRECONDITION',
          `Cannot listen for syslog: ${cause}. Change console.syslog in the site file.`,
        );
      if (isFirst)
        log.warn({ cause }, 'the syslog port is taken, by another replica or program; trying again');
      void pause(rebindMs, stopping).then(() => (stopping.aborted ? undefined : this.bind(listen, false)));
    }
  }

  private async listenForDatagrams({ host, port }: { host: string; port: number }): Promise<void> {
    const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', signal: this.parts.stopping });
    socket.on('message', (frame, { address }) => {
      if (this.waiting.length < waitingMax) this.take(frame, address);
      else this.dropped++;
    });
    await once(socket.bind(port, host), 'listening').catch((error: unknown) => {
      socket.close();
      throw error;
    });
    socket.on('error', (error) => this.parts.log.warn({ cause: error.message }, 'syslog failed'));
  }

  private async listenForStreams(place: { host: string; port: number }): Promise<void> {
    const server = createServer((socket) => void this.read(socket).catch(() => socket.destroy()));
    server.maxConnections = connectionsMax;
    await once(server.listen(place), 'listening');
    this.parts.stopping.addEventListener('abort', () => server.close());
    server.on('error', (error) => this.parts.log.warn({ cause: error.message }, 'syslog failed'));
  }

  /** A stream is slowed down, where a datagram would be dropped. */
  private async read(socket: Socket): Promise<void> {
    const sender = socket.remoteAddress ?? '';
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of socket) {
      const split = splitFrames(Buffer.concat([rest, chunk]));
      for (const frame of split.frames) this.take(frame, sender);
      rest = split.rest;
      if (rest.length > frameBytesMax) break;
      while (this.waiting.length >= waitingMax / 2) await pause(10);
    }
    this.take(rest, sender);
  }

  private take(frame: Buffer, sender: string): void {
    const fed = readSyslog(frame.subarray(0, 2 * lineLengthMax), sender.replace(/%.*/, '') || 'syslog');
    if (fed.text !== '') this.waiting.push(fed);
    if (!this.storing) void this.store();
  }

  private async store(): Promise<void> {
    const { parts } = this;
    const { stopping, log } = parts;
    this.storing = true;
    try {
      while (this.waiting.length > 0) {
        const [key, lines] = [`syslog:${randomUUID()}`, this.waiting.slice(0, fedLinesMax)];
        await retrying(() => feed(parts, key, lines), {
          outageMsMax: Number.POSITIVE_INFINITY,
          signal: stopping,
        });
        this.waiting.splice(0, lines.length);
      }
      const { dropped } = this;
      if (dropped > 0) await alert(parts, randomUUID(), messages.syslogDropped(dropped));
      this.dropped -= dropped;
    } catch (error) {
      log.warn({ cause: messageOf(error) }, 'syslog lines were not stored');
    }
    this.storing = false;
  }
}
