import { randomUUID } from 'node:crypto';
import { lstat, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { ignoreMissing, syncPath } from '../../../lib/platform/host-files.ts';
import { isRefusal, messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { Turns } from '../../../lib/platform/turns.ts';
import type { ReaderSetting } from '../../../lib/records/reader-settings.ts';
import type { Outside } from './outside.ts';
import { type Room, requireReady } from './room.ts';

const idLength = 36;
const nameLengthMax = 50;
const unfinished = /^\.|\.(tmp|part)$|~$/i;
/** The spool has judged the deck, and has queued nothing. After any other failure the deck waits. */
const finalCodes = ['INVALID_ARGUMENT', 'PERMISSION_DENIED'] as const;

/**
 * A card reader, whose hopper is a folder. A deck first moves to `.reading` under a new id, which is the id of
 * its submission: so after a crash it is sent again, and the spool takes it once.
 */
export class Reader {
  private readonly room: Room;
  private readonly outside: Outside;
  private readonly setting: ReaderSetting;
  private readonly folder: string;
  private readonly reading: string;
  /** How each file looked last time. One that looks the same again is taken to be complete. */
  private seen = new Map<string, string>();
  private readonly turns = new Turns();

  constructor(room: Room, outside: Outside, setting: ReaderSetting) {
    this.room = room;
    this.outside = outside;
    this.setting = setting;
    this.folder = setting.folder ?? join(room.volume, 'readers', setting.address);
    this.reading = join(this.folder, '.reading');
  }

  look(): Promise<void> {
    return this.turns.take(async () => {
      try {
        await mkdir(this.reading, { recursive: true, mode: 0o700 });
        const waiting = (await readdir(this.reading)).filter((name) => !name.startsWith('.'));
        const complete = await this.completeFiles();
        if (waiting.length + complete.length > 0)
          await requireReady(this.room, this.setting.address, 'READER');

        for (const name of waiting) await this.submit(name);
        for (const name of complete) await this.take(name);
        // With files still to be judged, a fault may yet stand.
        if (this.seen.size === complete.length) this.room.recorder.clear(this.setting.address);
      } catch (error) {
        if (!isRefusal(error, 'UNAVAILABLE')) await this.report(messageOf(error));
      }
    });
  }

  /** Stores a deck from the socket, and gives the answer for its sender. Throws if it is not stored. */
  accept(deck: Buffer): Promise<string[]> {
    return this.turns.take(async () => {
      await requireReady(this.room, this.setting.address, 'READER');
      const name = `${randomUUID()}-socket`;
      const draft = join(this.reading, '.arriving');
      await mkdir(this.reading, { recursive: true, mode: 0o700 });
      await writeFile(draft, deck, { mode: 0o600 });
      await syncPath(draft);
      await rename(draft, join(this.reading, name));
      return this.submit(name).catch((error: unknown) => [
        `OFD43A THE DECK IS STORED AND WAITS, SO DO NOT SEND IT AGAIN: ${messageOf(error)}`,
      ]);
    });
  }

  /** Tells of a deck from the socket that was not stored. */
  async turnAway(cause: string): Promise<void> {
    const { address } = this.setting;
    if (await this.room.recorder.record(address, `A deck from the socket was refused: ${cause}`))
      await this.outside.say(
        randomUUID(),
        [`OFD42A READER ${address} REFUSED A DECK FROM ITS SOCKET`, cause],
        true,
      );
  }

  async report(fault: string): Promise<void> {
    const { address } = this.setting;
    if (await this.room.recorder.record(address, fault))
      await this.outside.say(
        randomUUID(),
        [`OFD43A INTERVENTION REQUIRED ON READER ${address}`, fault],
        true,
      );
  }

  private async completeFiles(): Promise<string[]> {
    const before = this.seen;
    this.seen = new Map();
    for (const name of (await readdir(this.folder)).filter((each) => !unfinished.test(each)).sort()) {
      const file = await lstat(join(this.folder, name)).catch(ignoreMissing);
      if (file?.isFile() && file.size > 0) this.seen.set(name, `${file.ino} ${file.size} ${file.mtimeMs}`);
    }
    return [...this.seen].filter(([name, look]) => before.get(name) === look).map(([name]) => name);
  }

  private async take(name: string): Promise<void> {
    const taken = `${randomUUID()}-${name.replace(/\p{Cc}/gu, '?').slice(0, nameLengthMax)}`;
    const moved = await rename(join(this.folder, name), join(this.reading, taken)).then(
      () => true,
      ignoreMissing,
    );
    if (moved) await this.submit(taken);
  }

  private async submit(taken: string): Promise<string[]> {
    const { address, user } = this.setting;
    const [id, name] = [taken.slice(0, idLength), taken.slice(idLength + 1)];
    const path = join(this.reading, taken);
    await Promise.all([syncPath(this.reading), syncPath(this.folder)]);

    let jobs: string[];
    try {
      if ((await lstat(path)).size > deckBytesMax)
        throw new Refusal('INVALID_ARGUMENT', `A deck is at most ${deckBytesMax} bytes. Split it.`);
      jobs = await this.outside.submit(id, user, await readFile(path), `reader ${address} ${name}`);
    } catch (error) {
      const unreadable = error instanceof Error && 'code' in error && error.code === 'EACCES';
      if (!unreadable && !finalCodes.some((code) => isRefusal(error, code))) throw error;
      return this.refuse(path, id, name, messageOf(error));
    }

    const lines = jobs.map((job) => `OFD41I READER ${address} SUBMITTED ${job} FROM ${name}`);
    await this.outside.say(id, lines);
    await rm(path, { force: true });
    return lines;
  }

  private async refuse(path: string, id: string, name: string, cause: string): Promise<string[]> {
    const { address } = this.setting;
    const kept = join(this.folder, 'refused', `${name}.${id.slice(0, 8)}`);
    const lines = [`OFD42A READER ${address} REFUSED ${name}, KEPT AS ${kept}`, ...cause.split('\n')];
    await mkdir(join(this.folder, 'refused'), { recursive: true });
    await writeFile(`${kept}.error`, `${cause}\n`);
    await this.room.recorder.record(address, `Deck ${name} was refused: ${cause}`);
    await this.outside.say(id, lines.slice(0, 10), true);
    await rename(path, kept);
    return lines;
  }
}
