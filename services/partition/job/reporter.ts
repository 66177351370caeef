// Turns a run's output and progress into reports for POWER: few, in order, and one unanswered at a time.
import type { Step } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Activity, Listing, Report, RunEnd } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import { Gate } from '../gate.ts';

/** How long progress waits for more to join it. A job that ends sooner makes a single report. */
const lingerMs = 100;
const queuedBytesMax = 2 * chunkBytesMax;
const queuedReportsMax = 16;
const newline = 0x0a;

interface Draft {
  listing?: Listing;
  pieces: Buffer[];
  bytes: number;
  steps: Step[];
  activity?: Activity;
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
  private queuedBytes = 0;
  private sequence = 0;
  private nextListing: Listing | undefined = { name: '', attributes: undefined };
  private lastByte: number | undefined;
  private linger: NodeJS.Timeout | undefined;
  private due = false;
  private abandoned = false;

  constructor(run: { number: number; fencingToken: string }, send: (report: Report) => void) {
    this.run = run;
    this.send = send;
  }

  /** Undefined while more may be written; else resolves when there is room again. */
  get backPressure(): Promise<void> | undefined {
    return this.full ? this.room.wait() : undefined;
  }

  /** Later output goes to a new listing. One that gets no output is never made. */
  startListing(listing: Listing): void {
    this.nextListing = listing;
  }

  /** Prints lines of job control, on a line of their own even after a program's unfinished one. */
  print(lines: readonly string[]): void {
    const unfinished = this.nextListing === undefined && this.lastByte !== newline;
    this.append(Buffer.from(`${unfinished ? '\n' : ''}${lines.join('\n')}\n`));
  }

  /** Takes a program's output. */
  write(bytes: Buffer): void {
    this.append(bytes);
    this.sendSoon();
  }

  stepEnded(step: Step): void {
    this.current().steps.push(step);
  }

  setActivity(activity: Activity): void {
    this.current().activity = activity;
    this.sendSoon();
  }

  end(end: RunEnd): void {
    this.ended = true;
    // A job lives on through its listing, so even a silent one gets one.
    if (this.lastByte === undefined) this.openListing();
    Object.assign(this.current(), { end, activity: undefined });
    this.flush();
  }

  flush(): void {
    clearTimeout(this.linger);
    this.linger = undefined;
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

  private append(bytes: Buffer): void {
    this.openListing();
    for (let start = 0; start < bytes.length; ) {
      const draft = this.current().bytes < chunkBytesMax ? this.current() : this.newDraft();
      const piece = bytes.subarray(start, start + chunkBytesMax - draft.bytes);
      draft.pieces.push(piece);
      draft.bytes += piece.length;
      start += piece.length;
    }
    this.queuedBytes += bytes.length;
    this.lastByte = bytes.at(-1) ?? this.lastByte;
    this.sendNext();
  }

  private openListing(): void {
    if (this.nextListing === undefined) return;

    // A report opens its listing before it writes, so earlier output needs a report of its own.
    const draft = this.current().bytes === 0 ? this.current() : this.newDraft();
    draft.listing = this.nextListing;
    this.nextListing = undefined;
  }

  private current(): Draft {
    return this.drafts.at(-1) ?? this.newDraft();
  }

  private newDraft(): Draft {
    const draft: Draft = { pieces: [], bytes: 0, steps: [] };
    this.drafts.push(draft);
    return draft;
  }

  private sendSoon(): void {
    this.linger ??= setTimeout(() => this.flush(), lingerMs);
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
      const { listing, pieces, bytes, steps, activity, end } = draft;
      const output = Buffer.concat(pieces, bytes);
      this.queuedBytes -= bytes;
      this.unanswered = { ...this.run, sequence: ++this.sequence, listing, output, steps, activity, end };
      this.send(this.unanswered);
    }
    if (!this.full) this.room.open();
  }
}
