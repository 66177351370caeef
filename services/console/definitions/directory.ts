/** The directory of files as it was read, and the changes that are made to it. */

import { z } from 'zod';
import { fileJson, fileMessage } from '../../../lib/automation/files/encoding.ts';
import {
  type DefinitionFile,
  fileKinds,
  type Kind,
  recordsOf,
} from '../../../lib/automation/files/schema.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Owned } from './entry-owners.ts';

const filesMax = 200;
const fileBytesMax = 512 * 1024;

export const summaryRecord = z.object({
  kind: z.enum(fileKinds),
  name: z.string(),
  description: z.string(),
  records: z.number(),
  owner: z.string(),
  entryOwners: z.array(z.tuple([z.string(), z.string()])).optional(),
  updatedAt: z.number(),
  /** Only while it is in force. */
  loadedAt: z.number().optional(),
});
export type Summary = z.infer<typeof summaryRecord>;

export interface Write {
  readonly field: string;
  readonly summary?: string;
  readonly text?: string | undefined;
}

export const fieldOf = ({ kind, name }: { kind: Kind; name: string }): string => `${kind} ${name}`;

export class Directory {
  readonly version: number;
  readonly writes: Write[] = [];
  private readonly summaries: Map<string, Summary>;
  private readonly now: number;

  constructor(version: number, summaries: Summary[], now: number) {
    this.version = version;
    this.summaries = new Map(summaries.map((summary) => [fieldOf(summary), summary]));
    this.now = now;
  }

  get all(): Summary[] {
    const order = (summary: Summary): string => `${fileKinds.indexOf(summary.kind)}${summary.name}`;
    return [...this.summaries.values()].sort((one, other) => (order(one) < order(other) ? -1 : 1));
  }

  /** Without a name, the one in force. */
  get(kind: Kind, name: string): Summary {
    const found = this.all.find((each) => each.kind === kind && (name ? each.name === name : each.loadedAt));
    if (found) return found;
    throw new Refusal(
      'NOT_FOUND',
      `There is no ${kind} file ${name.slice(0, 16) || 'in force'}. AO LIST shows the files.`,
    );
  }

  find(file: { kind: Kind; name: string }): Summary | undefined {
    return this.summaries.get(fieldOf(file));
  }

  requireFree(kind: Kind, name: string): void {
    if (this.summaries.has(fieldOf({ kind, name })))
      throw new Refusal('ALREADY_EXISTS', `There is a ${kind} file ${name} already. Choose another name.`);
  }

  put(file: DefinitionFile, { owner, entryOwners }: Owned): void {
    const { kind, name, description } = file;
    const text = JSON.stringify(fileJson(fileMessage({ ...file, load: false })));
    const old = this.summaries.get(fieldOf(file));
    if (Buffer.byteLength(text) > fileBytesMax)
      throw new Refusal(
        'INVALID_ARGUMENT',
        `${kind} file ${name} is over ${fileBytesMax / 1024} KiB. Shorten it.`,
      );
    if (!old && this.summaries.size >= filesMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `A site has at most ${filesMax} files of definitions. Delete some.`,
      );
    const loadedAt = old?.loadedAt && this.now;
    this.write(
      {
        kind,
        name,
        description,
        records: recordsOf(file),
        owner,
        entryOwners,
        updatedAt: this.now,
        loadedAt,
      },
      text,
    );
  }

  load(kind: Kind, name: string): void {
    const wanted = this.get(kind, name);
    for (const old of this.all)
      if (old.kind === kind && old.loadedAt) this.write({ ...old, loadedAt: undefined });
    this.write({ ...wanted, loadedAt: this.now });
  }

  remove(summary: Summary): void {
    this.summaries.delete(fieldOf(summary));
    this.writes.push({ field: fieldOf(summary) });
  }

  private write(summary: Summary, text?: string): void {
    this.summaries.set(fieldOf(summary), summary);
    this.writes.push({ field: fieldOf(summary), summary: JSON.stringify(summary), text });
  }
}
