// Words what the interpreter has to tell, for the listing and the console.
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Notice } from '../../../lib/jcl/index.ts';
import { messages } from '../messages.ts';
import type { RunWith } from './run.ts';

type RunParts = RunWith<'say' | 'print' | 'announce'>;

export function tell(run: RunParts, notice: Notice): void {
  const { lines, level } = wordingOf(notice);
  if (notice.kind === 'invalid') run.say(notice.cards);
  if (level === undefined) run.print(lines);
  else run.announce(lines, level);
}

/** Without a level, it is for the listing alone. */
function wordingOf(notice: Notice): { lines: string[]; level?: Level } {
  switch (notice.kind) {
    case 'substituted':
      return { lines: [messages.substituted(notice.statement)] };
    case 'skipped':
      return { lines: [messages.skipped(notice.card)] };
    case 'without-effect':
      return { lines: [messages.withoutEffect(notice.verb)] };
    case 'condition-met': {
      const { ending, label } = notice;
      if (label !== undefined)
        return { lines: [messages.conditionMet(ending, label)], level: Level.UNSPECIFIED };
      return { lines: [messages.restSkipped(Number(ending))], level: Level.WARNING };
    }
    case 'label-not-found':
      return { lines: [messages.labelNotFound(notice.label)], level: Level.WARNING };
    case 'data-unused':
      return { lines: [messages.dataUnused(notice.name)], level: Level.WARNING };
    case 'procedure-ended': {
      const forced = notice.forced ? [messages.procedureForced()] : [];
      return { lines: [...forced, messages.procedureEnded(notice.name)], level: Level.UNSPECIFIED };
    }
    case 'invalid': {
      const { fault, place } = notice;
      return {
        lines: messages.invalidStatement(fault.field, `${place}: ${fault.message}`),
        level: Level.ERROR,
      };
    }
  }
}
