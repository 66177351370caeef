import { z } from 'zod';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { Turns } from '../../../lib/platform/turns.ts';
import type { DeviceSettings } from '../../../lib/records/settings.ts';
import { Floor } from './floor.ts';

const attemptsMax = 20;
/** From looking a data set up to opening its file. An open file outlives its name. */
const graceMs = 15_000;

export interface Caller {
  readonly principal: Principal;
  readonly trace?: Trace | undefined;
}

export interface Request<T> {
  readonly operation: string;
  readonly id: string;
  readonly answer: z.ZodType<T>;
}

const answered = z.object({ answer: z.string() });
const outcome = z.union([answered, z.object({ fault: z.enum(['conflict', 'expired']) })]);

/** Reads the devices and volumes, and changes them once for each request. */
export class Ledger {
  private readonly store: Store;
  private readonly settings: DeviceSettings;
  private readonly clock: Clock;
  private readonly onCommit: () => void;
  private readonly commit: Script<object, z.infer<typeof outcome>>;
  /** Changes take turns, so only another replica's can get in the way of one. */
  private readonly turns = new Turns();

  constructor(store: Store, settings: DeviceSettings, clock: Clock, onCommit: () => void) {
    this.store = store;
    this.settings = settings;
    this.clock = clock;
    this.onCommit = onCommit;
    this.commit = store.script([new URL('./scripts/commit.lua', import.meta.url)], outcome);
  }

  read({ principal }: Caller): Promise<Floor> {
    return new Floor(this.store, this.settings, principal, this.clock.now()).load();
  }

  /** The first answer to a request that has been carried out. */
  async recall<T>({ principal }: Caller, request: Request<T>): Promise<T | undefined> {
    const earlier = await this.store.load(requestKey(principal, request.operation, request.id), answered);
    return earlier && request.answer.parse(JSON.parse(earlier.answer));
  }

  change<T>(caller: Caller, request: Request<T>, plan: (floor: Floor) => T | Promise<T>): Promise<T> {
    return this.turns.take(() => this.changeNow(caller, request, plan));
  }

  /** For a change whose answer is a line of text. */
  changeInWords(
    caller: Caller,
    operation: string,
    id: string,
    plan: (floor: Floor) => string | Promise<string>,
  ): Promise<string> {
    return this.change(caller, { operation, id, answer: z.string() }, plan);
  }

  private async changeNow<T>(
    caller: Caller,
    request: Request<T>,
    plan: (floor: Floor) => T | Promise<T>,
  ): Promise<T> {
    const { principal, trace } = caller;
    const key = requestKey(principal, request.operation, request.id);

    for (let attempt = 0; attempt < attemptsMax; attempt++) {
      const floor = await this.read(caller);
      const earlier = await this.recall(caller, request);
      if (earlier !== undefined) return earlier;

      let answer: string;
      try {
        answer = JSON.stringify(await plan(floor));
      } catch (error) {
        // An earlier attempt that was slow may have just made the very change that this one is refused for.
        if ((await this.recall(caller, request)) === undefined) throw error;
        continue;
      }
      const { change, now } = floor;
      const result = await this.commit({
        ...change,
        writes: [...change.writes].map(([name, record]) => ({ key: name, text: JSON.stringify(record) })),
        events: change.events.map((event) => ({ ...event, at: now, actor: principal.name, trace })),
        request: key,
        answer,
        graceMs,
      });
      if ('answer' in result) {
        this.onCommit();
        return request.answer.parse(JSON.parse(result.answer));
      }
      if (result.fault === 'expired')
        throw new Refusal('DEADLINE_EXCEEDED', 'The data took over a day to arrive. Send it again.');
    }
    throw new Refusal('UNAVAILABLE', 'Many are changing the volumes. Try again shortly.');
  }
}
