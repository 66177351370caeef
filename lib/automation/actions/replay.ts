/** What actions would have done with past messages. Nothing is done. */
import type { Seen } from '../message.ts';
import { Decisions, type Firing, type Memory } from './decide.ts';
import { effectWords } from './effects.ts';
import { displayWords } from './explain.ts';
import type { RuleSet } from './rule-set.ts';

export interface Finding {
  readonly action: string;
  /** With its secrets masked. */
  readonly message: Seen;
  /** Each completes "it would". Empty if the message was only counted. */
  readonly would: string[];
}

function findingOf(firing: Firing, condition: string): Finding {
  const { rule, message } = firing.hit;
  return { action: rule.action.name, message, would: [`${effectWords(firing, rule.action)}, ${condition}`] };
}

export class Replay {
  private readonly rules: RuleSet;
  private readonly memories = new Map<string, Memory>();
  private readonly waiting = new Map<string, Firing>();

  constructor(rules: RuleSet) {
    this.rules = rules;
  }

  take(given: Seen): Finding[] {
    const findings = this.overdue(given.at);
    const { text, maskedBy = given.maskedBy } = this.rules.shape(given);
    const message = { ...given, text, maskedBy };
    for (const hit of this.rules.hits(message)) {
      const { action } = hit.rule;
      const decisions = new Decisions(this.memories);
      decisions.take(hit);
      for (const id of decisions.calledOff) this.waiting.delete(id);
      for (const firing of decisions.firings) if (firing.deadline) this.waiting.set(firing.id, firing);
      if (hit.isExpected) continue;

      const now = decisions.firings
        .filter(({ deadline }) => !deadline)
        .map((firing) => effectWords(firing, action));
      findings.push({
        action: action.name,
        message,
        would: [...(action.simulate ? [] : displayWords(action)), ...now],
      });
    }
    return findings;
  }

  /** The waits that are open when the messages end at that time. */
  finish(at: number): Finding[] {
    const overdue = this.overdue(at);
    return [
      ...overdue,
      ...[...this.waiting.values()].map((firing) =>
        findingOf(firing, 'unless the awaited message still comes'),
      ),
    ];
  }

  private overdue(at: number): Finding[] {
    const due = [...this.waiting.values()].filter(({ deadline = 0 }) => deadline < at);
    for (const { id } of due) this.waiting.delete(id);
    return due.map((firing) => findingOf(firing, 'since the awaited message did not come'));
  }
}
