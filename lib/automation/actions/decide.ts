/**
 * Decides which hits fire. It goes by the messages' own times, so that a replay, or a console that is
 * catching up, decides as a live one would have.
 */
import { z } from 'zod';
import { durationMs } from '../durations.ts';
import { alerts, effectsOf, effectWords, type Timed } from './effects.ts';
import { displayWords } from './explain.ts';
import type { Hit } from './rule-set.ts';
import { type Action, hasEffects } from './schema.ts';
import { filledText } from './templates.ts';

export const depthMax = 8;
const usualPerMinuteMax = 300;
const minuteMs = 60_000;
const countKeptMs = 31 * 86_400_000;
const answerKeptMs = 3_600_000;
const keyLengthMax = 200;

export const memoryRecord = z.object({
  expiresAt: z.number(),
  /** Of the messages counted so far. */
  times: z.array(z.number()).optional(),
  firedAt: z.number().optional(),
  /** The firings that an awaited message calls off. */
  waiting: z.array(z.string()).optional(),
  /** Of a rule's minute, which ends at `expiresAt`. */
  count: z.number().optional(),
  alerted: z.boolean().optional(),
});
export type Memory = z.infer<typeof memoryRecord>;

export interface Firing extends Timed {
  /** The same whenever the same message is decided. */
  readonly id: string;
  readonly hit: Hit;
  /** For one that an awaited message can call off: when the wait ends. */
  readonly deadline?: number;
}

/** A fed line never ends a wait that a job's message began, nor the other way round. */
export function memoryKeys(hit: Hit): { keyed: string; pace: string; answered: string } {
  const { name, key, expect } = hit.rule.action;
  const side = expect && hit.message.origin ? 'fed' : 'key';
  return {
    keyed: `${name} ${side} ${filledText(key, hit).slice(0, keyLengthMax)}`,
    pace: `${name} pace`,
    answered: `${name} answered ${hit.message.jobNumber} ${hit.message.questionId}`,
  };
}

export function needsDecision({ rule: { action } }: Hit): boolean {
  return hasEffects(action) || action.simulate;
}

export class Decisions {
  readonly firings: Firing[] = [];
  /** The ids of earlier firings that are not to happen. */
  readonly calledOff: string[] = [];
  readonly changed = new Set<string>();
  private readonly memories: Map<string, Memory>;

  /** `memories` must hold what is known under each hit's `memoryKeys`. It is brought up to date. */
  constructor(memories: Map<string, Memory>) {
    this.memories = memories;
  }

  take(hit: Hit): void {
    if (!needsDecision(hit)) return;
    if (hit.isExpected) this.endWait(hit);
    else if (hit.rule.action.expect) this.startWait(hit);
    else if (this.isDue(hit) && !this.wasRefused(hit) && this.isWithinLimits(hit))
      this.fire(hit, outcomeOf(hit));
  }

  private recall(key: string, at: number): Memory | undefined {
    const memory = this.memories.get(key);
    return memory && memory.expiresAt >= at ? memory : undefined;
  }

  private keep(key: string, memory: Memory): void {
    this.memories.set(key, memory);
    this.changed.add(key);
  }

  private fire(hit: Hit, effects: Timed[], deadline?: number): string[] {
    const firings = effects.map((timed, index) => ({
      ...timed,
      id: `${hit.message.id} ${hit.rule.action.name} ${timed.effect.kind} ${index}`,
      hit,
      deadline,
    }));
    this.firings.push(...firings);
    return firings.map(({ id }) => id);
  }

  private startWait(hit: Hit): void {
    const { keyed } = memoryKeys(hit);
    const { at } = hit.message;
    if (this.recall(keyed, at)?.waiting || this.isLooping(hit)) return;
    const deadline = at + durationMs(hit.rule.action.within);
    this.keep(keyed, { expiresAt: deadline, waiting: this.fire(hit, outcomeOf(hit), deadline) });
  }

  private endWait(hit: Hit): void {
    const { keyed } = memoryKeys(hit);
    const waiting = this.recall(keyed, hit.message.at)?.waiting;
    if (!waiting) return;
    this.calledOff.push(...waiting);
    this.keep(keyed, { expiresAt: 0 });
  }

  private isDue(hit: Hit): boolean {
    const { occurrences, within, frequency } = hit.rule.action;
    if (occurrences <= 1 && !frequency) return true;

    const { keyed } = memoryKeys(hit);
    const { at } = hit.message;
    const { times: earlier = [], firedAt } = this.recall(keyed, at) ?? {};
    const spanMs = durationMs(within) || countKeptMs;
    const times = [...earlier.filter((time) => at - time <= spanMs), at].slice(-Math.max(occurrences, 1));
    const isDue =
      times.length >= occurrences && (firedAt === undefined || at - firedAt >= durationMs(frequency));
    const expiresAt = at + Math.max(occurrences > 1 ? spanMs : 0, durationMs(frequency));
    this.keep(keyed, isDue ? { expiresAt, firedAt: at } : { expiresAt, times, firedAt });
    return isDue;
  }

  /** Whether the job asks again what this action has answered already. The same reply would only be refused again. */
  private wasRefused(hit: Hit): boolean {
    const { at, kind, questionId, jobName = '' } = hit.message;
    const { name, reply, simulate } = hit.rule.action;
    if (reply === undefined || simulate || kind !== 'PROMPT' || !questionId) return false;

    const { answered } = memoryKeys(hit);
    const earlier = this.recall(answered, at);
    this.keep(answered, { expiresAt: at + answerKeptMs, alerted: earlier !== undefined });
    if (earlier && !earlier.alerted)
      this.fire(hit, [{ effect: { kind: 'alert', text: alerts.refused(name, jobName) }, delayMs: 0 }]);
    return earlier !== undefined;
  }

  private paceOf(hit: Hit): Memory {
    const { at } = hit.message;
    return this.recall(memoryKeys(hit).pace, at) ?? { expiresAt: at + minuteMs };
  }

  private alertOnce(hit: Hit, pace: Memory, text: string): void {
    if (pace.alerted) return;
    this.keep(memoryKeys(hit).pace, { ...pace, alerted: true });
    this.fire(hit, [{ effect: { kind: 'alert', text }, delayMs: 0 }]);
  }

  private isLooping(hit: Hit): boolean {
    if ((hit.message.depth ?? 0) < depthMax) return false;
    this.alertOnce(hit, this.paceOf(hit), alerts.looping(hit.rule.action.name, depthMax));
    return true;
  }

  private isWithinLimits(hit: Hit): boolean {
    if (this.isLooping(hit)) return false;
    const { name, perMinuteMax } = hit.rule.action;
    const pace = this.paceOf(hit);
    const { count = 0 } = pace;
    if (count < (perMinuteMax || usualPerMinuteMax)) {
      this.keep(memoryKeys(hit).pace, { expiresAt: pace.expiresAt, count: count + 1 });
      return true;
    }
    this.alertOnce(hit, { ...pace, expiresAt: hit.message.at + minuteMs }, alerts.flooding(name, count));
    return false;
  }
}

function simulation(action: Action, effects: Timed[]): Timed[] {
  const words = [...displayWords(action), ...effects.map((timed) => effectWords(timed, action))];
  const text = alerts.simulated(action.name, words.join(', ') || 'only count the message');
  return [{ effect: { kind: 'simulation', text }, delayMs: 0 }];
}

function outcomeOf(hit: Hit): Timed[] {
  const { action } = hit.rule;
  const effects = effectsOf(action, hit);
  return action.simulate ? simulation(action, effects) : effects;
}
