import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Step, Text } from '../../../lib/editing/text.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Editor } from '../editor.ts';
import type { Revision } from '../libraries/records.ts';
import type { Caller, Request, Transaction } from '../store/transaction.ts';
import { journalKey, logKey, type TextRecord, type WorkspaceRecord, workspaceRecord } from './records.ts';

const terminalsMax = 100;
const textBytesMax = 96 * 1024 * 1024;
const stepsMax = 200_000;
const versionOnly = z.object({ version: z.string() });

/** Changes the libraries, and the workspace's record, of which it gets a copy. It may be run several times. */
export type Plan<T> = (transaction: Transaction, record: WorkspaceRecord) => Promise<T>;

export function textOn(revision?: Pick<Revision, 'content' | 'sizeBytes'>): TextRecord {
  return { id: randomUUID(), base: revision?.content, steps: 0, bytes: revision?.sizeBytes ?? 0 };
}

function textsOf(record: WorkspaceRecord | undefined): TextRecord[] {
  return record ? [record.stack, ...record.sessions.map(({ text }) => text)] : [];
}

/** A terminal's sessions during one call. Each commit stores them in one step with what a command did to the libraries. */
export class Workspace {
  readonly name: string;
  record: WorkspaceRecord;
  private readonly editor: Editor;
  private readonly user: { name: string; logLimit: number };
  private stored: WorkspaceRecord | undefined;
  private readonly loaded = new Map<string, Text>();
  private readonly unstoredSteps = new Map<string, string[]>();
  private unstoredLog: string[] = [];

  constructor(
    editor: Editor,
    user: { name: string; logLimit: number },
    name: string,
    stored?: WorkspaceRecord,
  ) {
    this.editor = editor;
    this.user = user;
    this.name = name;
    this.stored = stored;
    this.record = structuredClone(stored) ?? {
      version: '',
      group: 'A',
      current: {},
      sessions: [],
      stack: textOn(),
      alternate: false,
      keys: {},
    };
  }

  static async load({ store }: Editor, user: string, name: string): Promise<WorkspaceRecord | undefined> {
    const stored = await store.load(`terminal:${user}:${name}`, workspaceRecord);
    if (stored) return stored;
    const names = await store.run((redis) => redis.zrangebylex(`${store.prefix}terminals:${user}`, '-', '+'));
    if (names.length < terminalsMax) return undefined;
    throw new Refusal(
      'RESOURCE_EXHAUSTED',
      `You have ${terminalsMax} terminals, which is the limit. Enter LOGOFF at some, such as ${names.slice(0, 3).join(', ')}.`,
    );
  }

  async text(record: TextRecord): Promise<Text> {
    const text = this.loaded.get(record.id) ?? (await this.editor.texts.take(record));
    this.loaded.set(record.id, text);
    return text;
  }

  /** A text that `text` has loaded. */
  known(record: TextRecord): Text | undefined {
    return this.loaded.get(record.id);
  }

  /** Gives the index of the first line that changed. */
  async take(record: TextRecord, step: Step): Promise<number> {
    const text = await this.text(record);
    const json = JSON.stringify(step);
    if (step.kind !== 'undo' && (record.bytes + json.length > textBytesMax || record.steps >= stepsMax)) {
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `A session holds ${textBytesMax / 2 ** 20} MiB with its changes, and ${stepsMax} changes. SAVE it, or change less.`,
      );
    }
    record.steps++;
    record.bytes += json.length;
    const unstored = this.unstoredSteps.get(record.id) ?? [];
    unstored.push(json);
    this.unstoredSteps.set(record.id, unstored);
    return text.take(step);
  }

  forget({ id }: TextRecord): void {
    this.loaded.delete(id);
    this.unstoredSteps.delete(id);
  }

  log(lines: readonly string[]): void {
    for (const line of lines) this.unstoredLog.push(line);
    if (this.unstoredLog.length > 2 * this.user.logLimit)
      this.unstoredLog = this.unstoredLog.slice(-this.user.logLimit);
  }

  async logLines(): Promise<string[]> {
    const { store } = this.editor;
    const stored = await store.run((redis) => redis.lrange(store.prefix + logKey(this.user.name), 0, -1));
    return [...stored, ...this.unstoredLog].slice(-this.user.logLimit);
  }

  async commit<T>(caller: Caller, plan: Plan<T>): Promise<T> {
    let planned: { result: T } | undefined;
    await this.store(
      caller,
      { operation: 'Command', id: '', answer: z.null() },
      false,
      async (transaction, record) => {
        planned = { result: await plan(transaction, record) };
        return null;
      },
    );
    if (!planned) throw new Error('a commit had no plan');
    return planned.result;
  }

  /** The call's last commit. A terminal that has signed off is deleted. */
  async finish<T>(caller: Caller, request: Request<T>, answer: T, signedOff: boolean): Promise<void> {
    this.record.running = undefined;
    await this.store(caller, request, signedOff, async () => answer);
    for (const record of signedOff ? [] : textsOf(this.record)) {
      const text = this.loaded.get(record.id);
      if (text) this.editor.texts.keep(record, text);
    }
  }

  private async store<T>(
    caller: Caller,
    request: Request<T>,
    isDeleted: boolean,
    plan: Plan<T>,
  ): Promise<void> {
    const key = `terminal:${this.user.name}:${this.name}`;
    let draft = this.record;
    await this.editor.transactions.run(caller, request, async (transaction) => {
      if ((await transaction.load(key, versionOnly))?.version !== this.stored?.version)
        throw new Refusal(
          'UNAVAILABLE',
          'Another call has used this terminal meanwhile. Enter the command again.',
        );
      draft = { ...structuredClone(this.record), version: randomUUID() };
      const result = await plan(transaction, draft);
      transaction.write(key, isDeleted ? undefined : draft, `terminals:${this.user.name}`, this.name);
      this.stageTexts(transaction, isDeleted ? [] : textsOf(draft));
      return result;
    });

    const kept = new Set(textsOf(draft).map(({ id }) => id));
    for (const text of [...textsOf(this.stored), ...textsOf(this.record)].filter(({ id }) => !kept.has(id))) {
      this.forget(text);
      this.editor.texts.drop(text.id);
    }
    [this.record, this.stored, this.unstoredLog] = [draft, structuredClone(draft), []];
    this.unstoredSteps.clear();
  }

  private stageTexts(transaction: Transaction, texts: TextRecord[]): void {
    const { change } = transaction;
    const before = textsOf(this.stored);
    const only = (ones: TextRecord[], others: TextRecord[]): TextRecord[] =>
      ones.filter(({ id }) => !others.some((other) => other.id === id));

    change.retained.push(...only(texts, before).flatMap(({ base }) => base ?? []));
    for (const { id, base } of only(before, texts)) {
      transaction.put(journalKey(id), undefined);
      if (base) change.released.push(base);
    }
    for (const { id } of texts) {
      const items = this.unstoredSteps.get(id);
      if (items) change.appends.push({ key: journalKey(id), items });
    }
    if (this.unstoredLog.length > 0)
      change.appends.push({ key: logKey(this.user.name), items: this.unstoredLog, keep: this.user.logLimit });
  }
}
