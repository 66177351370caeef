import { type Display, isTyped, type Seen } from '../message.ts';
import { LiteralIndex } from './literal-index.ts';
import { Rule } from './rule.ts';
import type { Action } from './schema.ts';
import type { Match } from './templates.ts';

/** The depth of a line that only tells what an action has seen, or would have done. No action looks at it. */
export const inertDepth = 255;

export interface Hit extends Match {
  readonly rule: Rule;
  /** It is the message that the rule waits for, not the one that starts it. */
  readonly isExpected: boolean;
}

/** What actions make of a message before it is stored. */
export interface Shape {
  readonly text: string;
  readonly display: Display | undefined;
  readonly routingCodes: number[];
  readonly maskReply: boolean;
  readonly maskedBy: string[] | undefined;
}

const displayFields = ['highlight', 'hold', 'unhold', 'suppress', 'delete'] as const;

class Indexed {
  readonly rules: Rule[];
  private readonly index: LiteralIndex;

  constructor(rules: Rule[], literalOf = (rule: Rule): string => rule.literal) {
    this.rules = rules;
    this.index = new LiteralIndex(rules.map(literalOf));
  }

  candidates(text: string): readonly Rule[] {
    if (this.rules.length === 0) return this.rules;
    const found: Rule[] = [];
    for (const position of this.index.candidates(text)) {
      const rule = this.rules[position];
      if (rule) found.push(rule);
    }
    return found;
  }
}

/** The enabled actions of one file, in order. */
export class RuleSet {
  private readonly all: Indexed;
  private readonly shaping: Indexed;
  private readonly masking: Indexed;
  private readonly expecting: Indexed;

  constructor(actions: readonly Action[], zone: string) {
    const rules = actions.filter(({ disabled }) => !disabled).map((action) => new Rule(action, zone));
    const live = rules.filter(({ action }) => !action.simulate);
    const shapes = ({ action }: Rule): boolean =>
      action.stopAfterMatch || action.route.length > 0 || displayFields.some((field) => action[field]);
    this.all = new Indexed(rules);
    this.shaping = new Indexed(live.filter(shapes));
    this.masking = new Indexed(live.filter(({ action }) => action.mask || action.maskReply));
    this.expecting = new Indexed(
      rules.filter(({ expected }) => expected),
      ({ expected }) => expected?.literal ?? '',
    );
  }

  /** Awaited messages come first, so that one message can end a wait and start the next. */
  hits(message: Seen): Hit[] {
    const hits: Hit[] = [];
    if (isTyped(message) || message.depth === inertDepth) return hits;
    for (const rule of this.expecting.candidates(message.text)) {
      const match = rule.matchExpected(message);
      if (match) hits.push({ ...match, rule, isExpected: true });
    }
    return this.addHits(hits, this.all, message);
  }

  /** Masks apply to what operators type as well, and no earlier action stops them. */
  shape(message: Seen): Shape {
    let { text, display } = message;
    let maskReply = false;
    let maskedBy: string[] | undefined;
    for (const rule of this.masking.candidates(text)) {
      if (!rule.match({ ...message, text })) continue;
      maskReply ||= rule.action.maskReply;
      if (rule.action.mask) [text, maskedBy] = [rule.masked(text), [...(maskedBy ?? []), rule.action.name]];
    }

    const routingCodes = [...message.routingCodes];
    const masked = text === message.text ? message : { ...message, text, maskedBy };
    for (const { rule } of isTyped(message) ? [] : this.addHits([], this.shaping, masked)) {
      for (const field of displayFields) if (rule.action[field]) display = { ...display, [field]: true };
      routingCodes.push(...rule.action.route.filter((code) => !routingCodes.includes(code)));
    }
    if (display?.unhold || display?.suppress || display?.delete) display = { ...display, hold: false };
    return { text, display, routingCodes, maskReply, maskedBy };
  }

  private addHits(hits: Hit[], rules: Indexed, message: Seen): Hit[] {
    const { maskedBy } = message;
    for (const rule of maskedBy?.length ? rules.rules : rules.candidates(message.text)) {
      const match =
        rule.match(message) ?? (maskedBy?.includes(rule.action.name) && { message, captures: new Map() });
      if (!match) continue;
      hits.push({ ...match, rule, isExpected: false });
      if (rule.action.stopAfterMatch && !rule.action.simulate) break;
    }
    return hits;
  }
}
