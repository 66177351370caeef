import { allMembers, memberBytes, type NamedMember, whole } from '../../../../lib/client/library-calls.ts';
import { textOf } from '../../../../lib/members/files.ts';
import { fullName, isLibrary } from '../../../../lib/members/names.ts';
import { Refusal, type RefusalCode } from '../../../../lib/platform/refusal.ts';
import { asUser } from '../../library/context.ts';
import type { UtilityStep } from '../step.ts';
import type { Pattern, Selection } from './language/commands.ts';

/** So that what is punched, in base64 too, fits in a deck. */
const printedBytesMax = 16 * 1024 * 1024;
const linesPerWrite = 1000;
const consoleLinesMax = 200;

/** Each message's id, and the return code that it gives its command. */
const messages = {
  done: ['L900I', 0],
  nothingDone: ['L904W', 4],
  failed: ['L908E', 8],
  severe: ['L916S', 16],
} as const;

type Outcome = keyof typeof messages;

const outcomeOfRefusal: Partial<Record<RefusalCode, Outcome>> = {
  ALREADY_EXISTS: 'nothingDone',
  UNAVAILABLE: 'severe',
  DEADLINE_EXCEEDED: 'severe',
  UNAUTHENTICATED: 'severe',
  RESOURCE_EXHAUSTED: 'severe',
  INTERNAL: 'severe',
};

/** For a command that has no use for a member that is not text. */
export function requireText(bytes: Buffer, member: string): string {
  const text = textOf(bytes);
  if (text !== undefined) return text;
  throw new Refusal('FAILED_PRECONDITION', `${member} is not text. Name a member that holds cards.`);
}

/** One instruction as it is carried out. */
export class LibrarianRun {
  readonly step: UtilityStep;
  returnCode = 0;
  punched = false;
  private consoleLinesLeft: number;

  constructor(step: UtilityStep, onConsole: boolean) {
    this.step = step;
    this.consoleLinesLeft = onConsole ? consoleLinesMax : 0;
  }

  /** An exec that has linked to LIBR looks for VSE's own message id, if one is given. */
  async tell(outcome: Outcome, text: string, vseId?: string): Promise<void> {
    const [ownId, returnCode] = messages[outcome];
    const id = (this.step.isLinked && vseId) || ownId;
    this.returnCode = Math.max(this.returnCode, returnCode);
    await this.step.print([`${id} ${text}`]);
  }

  /** Prints lines. With UNIT=SYSLOG the first of them go to the console too. */
  async show(lines: Iterable<string>): Promise<void> {
    let batch: string[] = [];
    for (const line of lines) {
      if (this.consoleLinesLeft > 0) {
        this.step.say([--this.consoleLinesLeft > 0 ? line : 'THE REST IS IN THE LISTING']);
      }
      if (batch.push(line) < linesPerWrite) continue;
      await this.step.print(batch);
      this.step.signal.throwIfAborted();
      batch = [];
    }
    if (batch.length > 0) await this.step.print(batch);
  }

  /** Does the work for each item. A refusal is told, and only a severe one keeps the rest from being tried. */
  async each<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
    for (const item of items) {
      if (this.returnCode >= 16) return;
      try {
        await work(item);
      } catch (error) {
        if (!(error instanceof Refusal) || this.step.signal.aborted) throw error;
        await this.tell(
          outcomeOfRefusal[error.code] ?? 'failed',
          error.message,
          error.code === 'NOT_FOUND' ? 'L042I' : undefined,
        );
      }
    }
  }

  /** The sublibrary itself, or all those of a library. Refuses a place that does not exist. */
  async sublibrariesOf(place: string): Promise<string[]> {
    const { library } = await this.step.editor.getLibrary({ name: place }, await asUser(this.step));
    return isLibrary(place) ? (library?.sublibraries ?? []) : [place];
  }

  async members(place: string, pattern: Pattern): Promise<NamedMember[]> {
    return allMembers(this.step.editor, { place, ...pattern }, await asUser(this.step));
  }

  /** The members that the patterns select, each once. Warns of a pattern that selects none. */
  async select({ chain, patterns }: Selection): Promise<NamedMember[]> {
    const selected = new Map<string, NamedMember>();
    for (const pattern of patterns) {
      const found: NamedMember[][] = [];
      for (const sublibrary of chain) found.push(await this.members(sublibrary, pattern));

      for (const member of found.flat()) {
        const key = `${member.name.name}.${member.name.type}`;
        if (!selected.has(key)) selected.set(key, member);
      }
      if (found.every((members) => members.length === 0)) {
        await this.tell(
          'nothingDone',
          `No member ${pattern.name}.${pattern.type} is in ${chain.join(', ')}.`,
          'L082I',
        );
      }
    }
    return [...selected.values()];
  }

  async bytesOf(member: NamedMember): Promise<Buffer> {
    if (member.sizeBytes > printedBytesMax) {
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${fullName(member.name)} is over the ${printedBytesMax / 2 ** 20} MiB that can be listed or punched. Use \`opsframe lib get\`.`,
      );
    }
    const options = await asUser(this.step);
    return whole(() => memberBytes(this.step.editor, member, options), this.step.signal);
  }
}
