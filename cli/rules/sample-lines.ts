/** Reads a line as `opsframe log` or `opsframe console` prints it. Any other is the text of a message in BG. */
import { fedPartition, type Seen } from '../../lib/automation/message.ts';

const form =
  /^(?:(\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\dZ?) )?(?:([A-Z][A-Z0-9])([ -])(\d{4}) |EXT (\S+) )?(.*)$/s;

export class SampleLines {
  private count = 0;
  private at: number;
  /** As `// JOB` has last named it. */
  private readonly jobs = new Map<string, string>();

  constructor(now: number) {
    this.at = now;
  }

  /** A line without a time has that of the line before. */
  read(line: string): Seen {
    const [, time, place = 'BG', mark, replyId = '0', origin, text = ''] =
      form.exec(line.replaceAll('\t', ' ')) ?? [];
    const partition = origin ? fedPartition : place;
    this.at = Date.parse(time?.replace(' ', 'T') ?? '') || this.at;
    const started = origin ? undefined : /^\/\/ JOB (\S+)/.exec(text)?.[1];
    if (started) this.jobs.set(partition, started);
    const jobName = this.jobs.get(partition);
    if (text.startsWith('EOJ ')) this.jobs.delete(partition);

    // A bare text may be a prompt's, and is taken for one so that a reply shows.
    const isPrompt = mark === '-' || (!mark && !origin);
    const facts = {
      id: `line ${++this.count}`,
      at: this.at,
      system: 'SYSA',
      level: 'INFORMATION',
      routingCodes: [],
    };
    return {
      ...facts,
      kind: isPrompt ? 'PROMPT' : 'MESSAGE',
      text,
      partition,
      replyId: Number(replyId),
      jobName,
      origin,
    };
  }
}
