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
import type { Desk } from '../desk.ts';
import { lineLengthMax } from '../lines.ts';
import { messages } from '../messages.ts';
import { type Fed, fedLinesMax, feed } from './feed.ts';
import { frameBytesMax, readSyslog, splitFrames } from './syslog-format.ts';

const waitingMax = 10_000;
const connectionsMax = 256;
const rebindMs = 2000;

export class Syslog {
  private readonly desk: Desk;
  private readonly waiting: Fed[] = [];
  private dropped = 0;
  private storing = false;

  constructor(desk: Desk) {
    this.desk = desk;
  }

  async listen(): Promise<void> {
    const { udp, tcp } = this.desk.around.site.console.syslog;
    if (udp) await this.bind(() => this.listenForDatagrams(hostAndPort(udp)));
    if (tcp) await this.bind(() => this.listenForStreams(hostAndPort(tcp)));
  }

  /** Another replica on this machine may have the port. This one then takes it over when it comes free. */
  private async bind(listen: () => Promise<void>, isFirst = true): Promise<void> {
    const { stopping, log } = this.desk.around;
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
    const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', signal: this.desk.around.stopping });
    socket.on('message', (frame, { address }) => {
      if (this.waiting.length < waitingMax) this.take(frame, address);
      else this.dropped++;
    });
    await once(socket.bind(port, host), 'listening').catch((error: unknown) => {
      socket.close();
      throw error;
    });
    socket.on('error', (error) => this.desk.around.log.warn({ cause: error.message }, 'syslog failed'));
  }

  private async listenForStreams(place: { host: string; port: number }): Promise<void> {
    const server = createServer((socket) => void this.read(socket).catch(() => socket.destroy()));
    server.maxConnections = connectionsMax;
    await once(server.listen(place), 'listening');
    this.desk.around.stopping.addEventListener('abort', () => server.close());
    server.on('error', (error) => this.desk.around.log.warn({ cause: error.message }, 'syslog failed'));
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
    const { desk } = this;
    const { stopping, log } = desk.around;
    this.storing = true;
    try {
      while (this.waiting.length > 0) {
        const [key, lines] = [`syslog:${randomUUID()}`, this.waiting.slice(0, fedLinesMax)];
        await retrying(() => feed(desk, key, lines), {
          outageMsMax: Number.POSITIVE_INFINITY,
          signal: stopping,
        });
        this.waiting.splice(0, lines.length);
      }
      const { dropped } = this;
      if (dropped > 0) await alert(desk, randomUUID(), messages.syslogDropped(dropped));
      this.dropped -= dropped;
    } catch (error) {
      log.warn({ cause: messageOf(error) }, 'syslog lines were not stored');
    }
    this.storing = false;
  }
}
