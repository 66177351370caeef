import { constants, createReadStream, createWriteStream } from 'node:fs';
import { mkdir, open, readdir, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { ignoreMissing, syncPath } from '../../../lib/platform/host-files.ts';
import { writePdf } from '../../../lib/platform/pdf.ts';
import { isRefusal, messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { Turns } from '../../../lib/platform/turns.ts';
import { checkedAddress } from '../names.ts';
import { type Source, sourceKey } from './printouts.ts';
import { type Room, requireReady } from './room.ts';

const namePattern = /^[\w$#@][\w$#@.-]{0,99}$/;
const rememberedMs = 30 * 86_400_000;
const abandonedMs = 3_600_000;

export interface Feed {
  readonly address: string;
  readonly punch: boolean;
  readonly name: string;
  readonly offset: number;
  readonly data: Uint8Array;
  readonly last: boolean;
  readonly pdf: boolean;
  readonly linesPerPage: number;
  readonly source?: Source | undefined;
}

async function put(path: string, { offset, data, last, name }: Feed): Promise<void> {
  const file = await open(path, constants.O_WRONLY | constants.O_CREAT, 0o600);
  try {
    if ((await file.stat()).size < offset)
      throw new Refusal('OUT_OF_RANGE', `The first part of ${name} is gone. It starts again.`);
    for (let done = 0; done < data.length; )
      done += (await file.write(data, done, data.length - done, offset + done)).bytesWritten;
    if (last) await file.truncate(offset + data.length);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Removes what stopped writers left unfinished. */
async function sweep(work: string, now: number): Promise<void> {
  for (const name of await readdir(work)) {
    if (now - (await stat(join(work, name))).mtimeMs > abandonedMs) await rm(join(work, name));
  }
}

/** Printers and punches. A printout grows in `.work` of its device's folder, and appears there whole, once. */
export class Printers {
  private readonly room: Room;
  private readonly turns = new Map<string, Turns>();

  constructor(room: Room) {
    this.room = room;
  }

  /** Gives the printout's file once it is complete. */
  feed(given: Feed): Promise<string> {
    const feed = { ...given, address: checkedAddress(given.address) };
    if (!namePattern.test(feed.name))
      throw new Refusal('INVALID_ARGUMENT', 'A printout has a plain name of up to 100 characters.');

    const turns = this.turns.get(feed.address) ?? new Turns();
    this.turns.set(feed.address, turns);
    return turns.take(() => this.feedOrRecord(feed));
  }

  private async feedOrRecord(feed: Feed): Promise<string> {
    const { recorder } = this.room;
    try {
      const file = await this.feedNow(feed);
      recorder.clear(feed.address);
      return file;
    } catch (error) {
      if (isRefusal(error, 'UNAVAILABLE')) throw error;
      const text =
        error instanceof Refusal ? error.message : `Its folder cannot be written: ${messageOf(error)}`;
      await recorder.record(feed.address, text);
      throw isRefusal(error, 'OUT_OF_RANGE') ? error : new Refusal('FAILED_PRECONDITION', text);
    }
  }

  private async feedNow(feed: Feed): Promise<string> {
    const { address, name, punch, pdf } = feed;
    const { volume, store } = this.room;
    const place = join(punch ? 'punches' : 'printers', address);
    const file = join(place, `${name}.${punch ? 'pun' : pdf ? 'pdf' : 'txt'}`);
    const work = join(volume, place, '.work');
    const text = join(work, name);
    const finished = pdf ? `${text}.pdf` : text;

    // Whoever collects printouts may take the file at once, so it cannot be the proof that this one is done.
    const key = `printed:${name}`;
    if (!(await store.load(key, z.boolean()))) {
      await requireReady(this.room, address, punch ? 'PUNCH' : 'PRINTER');
      await mkdir(work, { recursive: true, mode: 0o700 });
      if (feed.offset === 0) await sweep(work, (await this.room.floor()).now);
      await put(text, feed);
      if (!feed.last) return '';

      if (pdf)
        await writePdf(
          createReadStream(text),
          createWriteStream(finished, { mode: 0o600 }),
          feed.linesPerPage,
        ).then(() => syncPath(finished));
      await syncPath(work);
      const source = feed.source && JSON.stringify(feed.source);
      if (source)
        await store.run((redis) => redis.set(store.prefix + sourceKey(file), source, 'PX', rememberedMs));
      await store.run((redis) => redis.set(store.prefix + key, 'true', 'PX', rememberedMs));
    }

    await rename(finished, join(volume, file)).catch(ignoreMissing);
    await rm(text, { force: true });
    await syncPath(join(volume, place)).catch(ignoreMissing);
    return file;
  }
}
