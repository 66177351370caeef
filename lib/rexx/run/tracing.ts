/** TRACE: its settings, and what it shows. */
import { stripped, upper } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import type { Value } from '../numbers/decimal.ts';
import type { Clause } from '../syntax/tree.ts';
import type { Frame } from './frame.ts';
import { interpret } from './transfers.ts';

export function setTrace(frame: Frame, request: string): void {
  const text = upper(stripped(request));
  const { tracer } = frame.machine;
  if (/^[+-]?\d+$/.test(text)) {
    tracer.skip(Number(text));
    return;
  }

  const [, marks = '', written = ''] = /^(\?*)(.?)/.exec(text) ?? [];
  if (!'ACEFILNOR'.includes(written))
    throw new RexxError(
      '24.1',
      `${quoted(request)} is no TRACE setting. Use one that starts with A, C, E, F, I, L, N, O or R.`,
    );
  const letter = written || (marks ? frame.trace.letter : 'N');
  const interactive = letter !== 'O' && text !== '' && frame.trace.interactive !== (marks.length % 2 === 1);
  frame.trace = { letter, interactive, isSlow: 'ACILR'.includes(letter) };
  tracer.resume();
}

export class Tracer {
  private lines = '';
  /** The clause after which an interactive trace is to pause. */
  private shown: { frame: Frame; index: number } | undefined;
  /** What the user has typed at a pause is running, and is not traced, while the frames are deeper than this. */
  private typedAt = Number.POSITIVE_INFINITY;
  private pausesSkipped = 0;
  private clausesHidden = 0;

  skip(count: number): void {
    [this.pausesSkipped, this.clausesHidden] = [Math.max(count, 0), Math.max(-count, 0)];
    this.resume();
  }

  resume(): void {
    this.shown = undefined;
  }

  showClause({ line, text }: Clause): void {
    this.lines += `${String(line).padStart(6)} *-* ${text
      .split('\n')
      .map((part) => part.trim())
      .join(' ')}\n`;
  }

  showValue(frame: Frame, tag: string, value: Value): void {
    const wanted =
      frame.trace.letter === 'I' || (frame.trace.letter === 'R' && (tag === '>>>' || tag === '>.>'));
    if (wanted && frame.depth <= this.typedAt && this.clausesHidden === 0)
      this.lines += `       ${tag}   "${value}"\n`;
  }

  showReturnCode(code: number): void {
    this.lines += `       +++ RC=${code} +++\n`;
  }

  async flush({ machine }: Frame): Promise<void> {
    const { lines } = this;
    this.lines = '';
    if (lines) await machine.writeError(lines);
  }

  /** Runs one operation, with what is to be shown and asked around it. */
  async step(frame: Frame): Promise<number> {
    const { index, code, trace } = frame;
    const step = code.steps[index];
    if (frame.depth <= this.typedAt) this.typedAt = Number.POSITIVE_INFINITY;

    if (step?.starts && frame.depth <= this.typedAt) {
      const next = await this.pause(frame);
      if (next !== undefined) return next;
      const isWanted =
        ('AIR'.includes(trace.letter) && step.starts !== 'end') ||
        step.starts === (trace.letter === 'L' ? 'label' : 'command');
      if (isWanted && this.clausesHidden > 0) this.clausesHidden--;
      else if (isWanted) {
        this.showClause({ ...step.clause, line: frame.line });
        this.shown = { frame, index };
        await this.flush(frame);
      }
    }
    try {
      return await code.tracedOperation(index)(frame);
    } finally {
      await this.flush(frame);
    }
  }

  /** An empty line goes on, `=` repeats the clause, and anything else is run. */
  private async pause(frame: Frame): Promise<number | undefined> {
    const { machine, trace } = frame;
    const { shown } = this;
    if (!shown || !trace.interactive || !machine.host.interactive || this.pausesSkipped-- > 0)
      return undefined;

    const typed = stripped((await machine.streams.input.readLine()) ?? '');
    if (typed === '' || typed === '=') {
      this.shown = undefined;
      return typed === '=' && shown.frame === frame ? shown.index : undefined;
    }
    this.typedAt = frame.depth;
    return interpret(frame, typed, frame.index);
  }
}
