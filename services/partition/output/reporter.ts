// Turns a run's output and progress into reports for POWER: few, in order, and one unanswered at a time.

import type { Sample, Step } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Activity, Listing, Report, RunEnd } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import type { ListAttributes } from '../../../lib/jcl/jecl/attributes.ts';
import { merged } from '../../../lib/platform/merged.ts';
import { defaultLinesPerPage, type PagePosition } from '../../../lib/text/pages.ts';
import { Gate } from '../gate.ts';
import type { Masker } from '../secrets/masker.ts';
import { type OutputQueue, type OutputRules, OutputStream, type Sink } from './stream.ts';

/** How long news waits for more to join it. A job that ends sooner makes a single report. */
const lingerMs = { output: 100, state: 300 };
const queuedBytesMax = 2 * chunkBytesMax;
const queuedReportsMax = 16;

interface Draft {
  punch: boolean;
  listing?: Listing;
  position?: PagePosition;
  pieces: Buffer[];
  bytes: number;
  steps: Step[];
  activity?: Activity;
  phase?: string;
  sample?: Sample;
  end?: RunEnd;
}

export class Reporter {
  /** Sent and not yet answered: what to send again after a reconnect. */
  unanswered: Report | undefined;
  /** The run is over, though its last report may still be queued. */
  ended = false;

  private readonly run: { number: number; fencingToken: string };
  private readonly send: (report: Report) => void;
  private readonly drafts: Draft[] = [];
  private readonly room = new Gate();
  private readonly streams: Record<OutputQueue, OutputStream>;
  private readonly diversions: Partial<Record<OutputQueue, (bytes: Buffer) => void>> = {};
  private masking: ({ masker: Masker } & Record<OutputQueue, ReturnType<Masker['stream']>>) | undefined;
  private queuedBytes = 0;
  private sequence = 0;
  private linger: { output?: NodeJS.Timeout; state?: NodeJS.Timeout } = {};
  private due = false;
  private abandoned = false;

  constructor(
    run: { number: number; fencingToken: string },
    send: (report: Report) => void,
    rules: OutputRules = { linesPerPage: defaultLinesPerPage },
  ) {
    this.run = run;
    this.send = send;
    this.streams = {
      LST: new OutputStream('LST', rules, this.sinkFor(false)),
      PUN: new OutputStream('PUN', rules, this.sinkFor(true)),
    };
  }

  /** Undefined while more may be written; else resolves when there is room again. */
  get backPressure(): Promise<void> | undefined {
    return this.full ? this.room.wait() : undefined;
  }

  /** From now on, nothing that is reported holds a secret. */
  maskWith(masker: Masker): void {
    this.masking = { masker, LST: masker.stream(), PUN: masker.stream() };
  }

  /** Resolves when everything so far has left this process. */
  async sent(signal: AbortSignal): Promise<void> {
    this.flush();
    while (this.drafts.length > 0 && !signal.aborted) await this.room.wait(signal);
  }

  /** The queue's later output goes to a new segment. One that gets no output is never made. */
  startOutput(queue: OutputQueue, attributes: ListAttributes): void {
    this.streams[queue].start(attributes);
  }

  /** PSEGMENT: the queue's later output goes to a new segment with the same attributes. */
  segment(queue: OutputQueue): void {
    this.streams[queue].segment();
  }

  /** Prints lines of job control, on a line of their own even after a program's unfinished one. */
  print(lines: readonly string[]): void {
    this.streams.LST.print(this.masking ? lines.map((line) => this.masked(line)) : lines);
    this.sendNext();
  }

  /** Has programs' output go to a system file, or without `take` to the queue again. */
  divert(queue: OutputQueue, take: ((bytes: Buffer) => void) | undefined): void {
    this.diversions[queue] = take;
  }

  /** Takes a utility's lines. */
  writeLines(lines: readonly string[]): void {
    if (this.diversions.LST) this.diversions.LST(Buffer.from(this.masked(`${lines.join('\n')}\n`)));
    else this.print(lines);
  }

  /** Takes a program's output. */
  write(bytes: Buffer): void {
    this.pass('LST', this.masking?.LST.write(bytes) ?? bytes);
  }

  /** Takes a program's cards, a line each. */
  punch(bytes: Buffer): void {
    this.pass('PUN', this.masking?.PUN.write(bytes) ?? bytes);
  }

  stepEnded(step: Step): void {
    this.releaseHeld();
    this.current().steps.push(step);
  }

  setActivity(activity: Activity): void {
    this.current().activity = { ...activity, text: this.masked(activity.text) };
    this.sendSoon('state');
  }

  /** It goes with the next report. */
  setPhase(phase: string): void {
    Object.assign(this.current(), { phase, sample: undefined });
    this.sendSoon('state');
  }

  setSample(sample: Sample): void {
    this.current().sample = sample;
    this.sendSoon('state');
  }

  end(end: RunEnd): void {
    this.releaseHeld();
    this.ended = true;
    // A job lives on through its listing, so even a silent one gets one.
    if (!this.streams.LST.used) this.streams.LST.open();
    Object.assign(this.current(), { end: { ...end, reason: this.masked(end.reason) }, activity: undefined });
    this.flush();
  }

  flush(): void {
    clearTimeout(this.linger.output);
    clearTimeout(this.linger.state);
    this.linger = {};
    this.due = true;
    this.sendNext();
  }

  /** Returns whether that was the run's last report. */
  answered(sequence: number): boolean {
    if (this.unanswered?.sequence !== sequence) return false;

    const last = this.unanswered.end !== undefined;
    this.unanswered = undefined;
    this.sendNext();
    return last;
  }

  /** POWER no longer listens to this run: drop what is queued and whatever comes. */
  abandon(): void {
    this.abandoned = true;
    this.unanswered = undefined;
    this.sendNext();
  }

  private get full(): boolean {
    return this.queuedBytes >= queuedBytesMax || this.drafts.length >= queuedReportsMax;
  }

  private masked(text: string): string {
    return this.masking?.masker.text(text) ?? text;
  }

  private pass(queue: OutputQueue, bytes: Buffer): void {
    const diversion = this.diversions[queue];
    if (diversion) diversion(bytes);
    else this.streams[queue].write(bytes);
    this.sendNext();
    this.sendSoon('output');
  }

  /** A program's last bytes may have been held back as the possible start of a secret. */
  private releaseHeld(): void {
    for (const queue of ['LST', 'PUN'] as const) {
      const held = this.masking?.[queue].end();
      if (held?.length) this.pass(queue, held);
    }
  }

  private sinkFor(punch: boolean): Sink {
    const roomy = (): Draft => {
      const draft = this.current();
      const isBlank = draft.bytes === 0 && !draft.listing;
      const fits = isBlank || (draft.punch === punch && draft.bytes < chunkBytesMax);
      return Object.assign(fits ? draft : this.newDraft(), { punch });
    };

    return {
      open: (listing) => {
        // A report opens its segment before it writes, so earlier output needs a report of its own.
        const draft = this.current().bytes === 0 ? this.current() : this.newDraft();
        Object.assign(draft, { listing, punch });
      },
      room: () => {
        const draft = this.current();
        return (draft.punch === punch && chunkBytesMax - draft.bytes) || chunkBytesMax;
      },
      take: (bytes, position) => {
        const draft = roomy();
        draft.pieces.push(bytes);
        draft.bytes += bytes.length;
        draft.position = position;
        this.queuedBytes += bytes.length;
      },
    };
  }

  private current(): Draft {
    return this.drafts.at(-1) ?? this.newDraft();
  }

  private newDraft(): Draft {
    const draft: Draft = { punch: false, pieces: [], bytes: 0, steps: [] };
    this.drafts.push(draft);
    return draft;
  }

  private sendSoon(news: keyof typeof lingerMs): void {
    this.linger[news] ??= setTimeout(() => this.flush(), lingerMs[news]);
  }

  private sendNext(): void {
    if (this.abandoned) {
      this.drafts.length = 0;
      this.queuedBytes = 0;
    }

    const ready = this.unanswered === undefined && (this.due || this.drafts.length > 1);
    const draft = ready ? this.drafts.shift() : undefined;
    if (this.drafts.length === 0) this.due = false;

    if (draft) {
      const { listing, pieces, bytes, steps, activity, phase, sample, end, punch, position } = draft;
      const output = Buffer.concat(pieces, bytes);
      const sequence = ++this.sequence;
      this.queuedBytes -= bytes;
      this.unanswered = merged(this.run, {
        sequence,
        listing,
        output,
        steps,
        activity,
        phase,
        sample,
        end,
        punch,
        position,
      });
      this.send(this.unanswered);
    }
    if (!this.full) this.room.open();
  }
}
