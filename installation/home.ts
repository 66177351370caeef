import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { codeOf, Failure, messageOf } from '../lib/terminal/failure.ts';

const folders = ['secrets', 'run', 'logs', 'data/redis', 'data/nats', 'work'];
const ownEntry = /^(secrets|run|logs|data|work|site\.yaml.*|ports\.json.*)$/;

/** Exists once the first start has signed the CLI in, so that a later start does not undo a logout. */
export const signedInMarker = 'data/first-sign-in';

/** Holds the time of the latest backup. */
export const lastBackupMarker = 'data/last-backup';

/** Exists in a home that was made by a release with confinement. `confine` then defaults to `others`, and else to `none`. */
export const confinesMarker = 'data/confines-by-default';

/** The folder that holds all the state of one installation. */
export class Home {
  readonly root: string;

  constructor(root: string = process.env.OPSFRAME_HOME || defaultRoot()) {
    this.root = resolve(root);
  }

  get isDefault(): boolean {
    return this.root === defaultRoot();
  }

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  create(): void {
    try {
      for (const folder of folders) mkdirSync(this.path(folder), { recursive: true, mode: 0o700 });
      // A folder that also holds other things, such as /tmp, keeps its mode. Ours inside it are private anyway.
      if (readdirSync(this.root).every((name) => ownEntry.test(name))) chmodSync(this.root, 0o700);
    } catch (error) {
      throw new Failure(
        `cannot make the home ${this.root}: ${messageOf(error)}. Set OPSFRAME_HOME to a folder of your own.`,
      );
    }
  }

  read(name: string): string | undefined {
    try {
      return readFileSync(this.path(name), 'utf8');
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  }

  /** Undefined when the file is missing or damaged. */
  readJson(name: string): unknown {
    const text = this.read(name);
    try {
      return text === undefined ? undefined : JSON.parse(text);
    } catch {
      return undefined;
    }
  }

  /** Replaces a file in one step, so a reader never sees half of it. Returns its path. */
  write(name: string, text: string): string {
    if (this.read(name) !== text) renameSync(this.draft(name, text), this.path(name));
    return this.path(name);
  }

  /** The file's text, made on first use. Of two processes that race, both get the winner's text. */
  readOrCreate(name: string, make: () => string): string {
    const existing = this.read(name);
    if (existing !== undefined) return existing;

    const draft = this.draft(name, make());
    try {
      linkSync(draft, this.path(name));
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    } finally {
      rmSync(draft);
    }
    return readFileSync(this.path(name), 'utf8');
  }

  private draft(name: string, text: string): string {
    const path = this.path(`${name}.${randomUUID()}.tmp`);
    writeFileSync(path, text, { mode: 0o600, flush: true });
    return path;
  }
}

function defaultRoot(): string {
  return join(homedir(), '.opsframe');
}

/** The fields of a JSON object; none for any other value. */
export function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? { ...value } : {};
}
