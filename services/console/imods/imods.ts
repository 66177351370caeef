/** IMODs: REXX execs that run in the console. One starts at most once for a request, and any replica can cancel it. */

import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { Level, MessageKind } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import { measured } from '../../../lib/platform/statistics/meter.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { pause, repeat } from '../../../lib/platform/waiting.ts';
import { taskScript } from '../automation/tasks.ts';
import { automationPrefix } from '../commands/owners.ts';
import type { Line } from '../lines.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';
import { findImod } from './library.ts';
import { ImodRun, type Order } from './run.ts';

type Parts = Pick<
  ConsoleParts,
  | 'store'
  | 'site'
  | 'clock'
  | 'stopping'
  | 'delegates'
  | 'services'
  | 'notifications'
  | 'relay'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'line'
  | 'publish'
>;

const runningMax = 32;
const nestingMax = 16;
const renewMs = 2000;
const lostMs = 10_000;
const listenMs = 2000;

const imodRecord = z.object({
  id: z.number(),
  name: z.string(),
  user: z.string(),
  startedAt: z.number(),
  clauses: z.number(),
  cancelledBy: z.string().optional(),
});
export type Imod = z.infer<typeof imodRecord>;

export interface Started {
  readonly id: number;
  /** What it has said so far, which is in the log already. */
  readonly lines: Line[];
  /** If it has ended. */
  readonly returnCode: number | undefined;
}

type Update = {
  id: number;
  clauses?: number;
  lostAt?: number;
  cancelledBy?: string;
  ended?: true;
  line?: Line | undefined;
};

export class Imods {
  private readonly parts: Parts;
  private readonly register: Script<object, { id: number; starter: string }>;
  private readonly update: Script<Update, Imod | null>;
  private readonly running = new Set<Promise<number>>();

  constructor(parts: Parts) {
    const file = (name: string): URL => new URL(`./scripts/${name}.lua`, import.meta.url);
    this.parts = parts;
    this.register = taskScript(parts.store, file('start'), z.object({ id: z.number(), starter: z.string() }));
    this.update = taskScript(parts.store, file('update'), imodRecord.nullable());
  }

  /** Without `run`, an earlier call has started it. */
  async start(
    given: Order & { requestId: string },
  ): Promise<{ id: number; run?: ImodRun; ended?: Promise<number> }> {
    const { parts } = this;
    const { clock, delegates } = parts;
    const order = { ...given, name: given.name.toUpperCase() };
    const { name, user, passed = [] } = order;
    if (passed.length > nestingMax)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${nestingMax} IMODs have each started the next. End the chain in ${name}.`,
      );
    const source = await findImod(parts, user, name);
    if (source === undefined)
      throw new Refusal(
        'NOT_FOUND',
        `There is no IMOD ${name.slice(0, 16)} along the search chain, which LIBLIST shows. Store it with \`opsframe lib put\`.`,
      );
    if (this.running.size >= runningMax)
      throw new Refusal('UNAVAILABLE', `${runningMax} IMODs are running. Wait, or end one with AO CANCEL.`);

    const [now, starter] = [clock.now(), randomUUID()];
    const { id, ...first } = await this.register({
      request: requestKey((await delegates.of(user)).principal, 'start imod', order.requestId),
      imod: { name, user, startedAt: now, clauses: 0 },
      starter,
      task: {
        work: { kind: 'lost IMOD' },
        action: name,
        user,
        depth: 1,
        dueAt: now,
        order: 0,
        awaits: false,
      },
      lostAt: now + lostMs,
    });
    if (first.starter !== starter) return { id };

    const run = new ImodRun(parts, id, order);
    const ended = this.supervise(run, source).finally(() => this.running.delete(ended));
    this.running.add(ended);
    return { id, run, ended };
  }

  /** Waits a moment for its end or its first prompt, so that a command can show what it says. */
  async startAndListen(order: Order & { requestId: string }): Promise<Started> {
    const { id, run, ended } = await this.start(order);
    const returnCode =
      run && (await Promise.race([ended, pause(listenMs, run.asking).then(() => undefined)]));
    return { id, lines: [...(run?.said ?? [])], returnCode };
  }

  async list(principal: Principal): Promise<Imod[]> {
    const { store } = this.parts;
    const texts = await store.run((redis) => redis.hvals(`${store.prefix}imods`));
    const imods = texts.map((text) => imodRecord.parse(JSON.parse(text)));
    return imods.filter(({ user }) => mayAccess(principal, user)).sort((one, other) => one.id - other.id);
  }

  /** By id, or all of a name. */
  async cancel(principal: Principal, which: string): Promise<Imod[]> {
    const meant = (await this.list(principal)).filter(
      ({ id, name }) => which === String(id) || which === name,
    );
    if (meant.length === 0)
      throw new Refusal(
        'NOT_FOUND',
        `No IMOD ${which.slice(0, 16)} of yours is running. AO IMODS lists them.`,
      );
    for (const { id } of meant) await this.update({ id, cancelledBy: principal.name });
    return meant;
  }

  /** For one whose replica has died. What it had done is unknown, so it is not run again. */
  async giveUp(id: number): Promise<void> {
    const imod = await this.update({ id });
    if (imod) await this.end(imod, messages.imodLost(imod.name, id));
  }

  /** Once the service has been told to stop, which ends them all. */
  async drain(): Promise<void> {
    await Promise.race([Promise.all(this.running), pause(listenMs)]);
  }

  private async supervise(run: ImodRun, source: string): Promise<number> {
    const { notifications, clock } = this.parts;
    const { id } = run;
    const over = new AbortController();
    const renew = async (): Promise<void> => {
      const imod = await this.update({ id, clauses: run.clauses, lostAt: clock.now() + lostMs });
      if (!imod || imod.cancelledBy)
        run.stop(imod ? `${imod.cancelledBy} CANCELLED IT` : 'IT WAS TAKEN FOR LOST');
    };
    repeat(renewMs, over.signal, renew, () => undefined);
    const stopListening = notifications.listen(['imods'], () => void renew().catch(() => undefined));

    const { returnCode, fault } = await measured(run.order.name, run.order.user, () => run.run(source));
    stopListening();
    const end = (): Promise<Line | undefined> =>
      this.end({ id, ...run.order }, fault && messages.imodFailed(run.order.name, id, fault));
    const line = await retrying(end, { outageMsMax: lostMs }).catch(() => undefined);
    over.abort();
    if (line) run.said.push(line);
    return returnCode;
  }

  private async end(
    { id, user, depth }: { id: number; user: string; depth?: number | undefined },
    text: string | undefined,
  ): Promise<Line | undefined> {
    const { parts } = this;
    const fields = {
      ...automationPrefix,
      id: `imod:${id}:end`,
      kind: MessageKind.MESSAGE,
      owner: user,
      depth,
    };
    const line = text
      ? parts.line({ ...fields, lines: [text], level: Level.ERROR, display: { highlight: true } })
      : undefined;
    if (text) await parts.prompts.withdraw(`imod-${id}`);
    await this.update({ id, ended: true, line });
    parts.relay.wake();
    return line;
  }
}
