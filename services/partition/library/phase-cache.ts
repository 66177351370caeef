import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { runnableScript, scriptBytesMax } from '../../../lib/members/files.ts';
import { phaseType } from '../../../lib/members/names.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import { outageMsMax } from '../partition.ts';
import { type LibraryContext, type Resolved, resolve } from './context.ts';

const cacheBytesMax = 1024 * 1024 * 1024;
const phasesMax = 1000;
const folderPrefix = 'opsframe-phases-';

interface Cached {
  path: string;
  sizeBytes: number;
  stamp: string | undefined;
}

/** Changes with any write, rename or chmod: a step cannot set a file's ctime. */
function stampOf(path: string): string | undefined {
  const facts = statSync(path, { bigint: true, throwIfNoEntry: false });
  return facts && `${facts.ino} ${facts.size} ${facts.ctimeNs}`;
}

function discard(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    // It is another user's, or a step has locked it. Either way it is never run again.
  }
}

/** Phases as files that can be run, kept by their hash. Each use asks the editor which phase is meant now. */
export class PhaseCache {
  private readonly parent: string;
  private readonly bytesMax: number;
  /** The least recently used first. */
  private readonly phases = new Map<string, Cached>();
  private folder: string | undefined;

  constructor(parent: string = tmpdir(), bytesMax: number = cacheBytesMax) {
    this.parent = parent;
    this.bytesMax = bytesMax;
    process.once('exit', () => this.folder && discard(this.folder));
  }

  async find(
    context: LibraryContext,
    chain: readonly string[],
    name: string,
  ): Promise<{ path: string; sublibrary: string } | undefined> {
    const found = await resolve(context, chain, name, [phaseType]);
    if (!found) return undefined;

    const { member } = found;
    const key = join(member.sha256, member.name.name);
    let phase = this.phases.get(key);
    if (!phase?.stamp || phase.stamp !== stampOf(phase.path)) {
      phase = await retrying(() => this.fetch(found, key), { outageMsMax, signal: context.signal });
    }
    this.phases.delete(key);
    this.evictFor(phase.sizeBytes);
    this.phases.set(key, phase);
    return { path: phase.path, sublibrary: member.name.sublibrary };
  }

  holds(path: string): boolean {
    return [...this.phases.values()].some((phase) => phase.path === path);
  }

  private async fetch({ member, open }: Resolved, key: string): Promise<Cached> {
    const folder = this.ownFolder();
    const draft = join(folder, randomUUID());
    const path = join(folder, key.replace('/', '-'), member.name.name);
    try {
      await writeFile(draft, open(), { mode: 0o500 });
      const script = member.sizeBytes <= scriptBytesMax ? runnableScript(await readFile(draft)) : undefined;
      if (script !== undefined) {
        await rm(draft);
        await writeFile(draft, script, { mode: 0o500 });
      }
      await mkdir(dirname(path), { recursive: true });
      await rename(draft, path);
      return { path, sizeBytes: member.sizeBytes, stamp: stampOf(path) };
    } finally {
      await rm(draft, { force: true });
    }
  }

  private evictFor(sizeBytes: number): void {
    let total = sizeBytes;
    for (const phase of this.phases.values()) total += phase.sizeBytes;

    for (const [key, phase] of this.phases) {
      if (total <= this.bytesMax && this.phases.size < phasesMax) return;
      this.phases.delete(key);
      discard(dirname(phase.path));
      total -= phase.sizeBytes;
    }
  }

  /** Made on first use, when the folders of killed processes are cleared away. */
  private ownFolder(): string {
    if (this.folder && existsSync(this.folder)) return this.folder;

    for (const entry of readdirSync(this.parent).filter((each) => each.startsWith(folderPrefix))) {
      const pid = Number.parseInt(entry.slice(folderPrefix.length), 10);
      if (pid > 0 && !existsSync(`/proc/${pid}`)) discard(join(this.parent, entry));
    }
    this.folder = mkdtempSync(join(this.parent, `${folderPrefix}${process.pid}-`));
    return this.folder;
  }
}
