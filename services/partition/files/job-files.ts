// A run's labelled files: copies of data sets in its directory, and the way back.
import { createReadStream } from 'node:fs';
import { lstat, mkdir, open, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { type Disks, openDataSet, pieceBytesMax, writeDataSet } from '../../../lib/client/data-sets.ts';
import type { DataSet, Output, Volume } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import type { Prompts } from '../console/prompts.ts';
import type { RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';
import { outageMsMax } from '../partition.ts';
import { JobTapes } from '../tapes/job-tapes.ts';
import { Dispositions } from './dispositions.ts';
import { type LabelledFile, labelInForce, locate, writeModeOf } from './labels.ts';
import { confirmScratch } from './overwriting.ts';
import { requireWritable, underDisposition } from './vsam-labels.ts';

type RunParts = RunWith<
  | 'masked'
  | 'reporter'
  | 'stopped'
  | 'signal'
  | 'leases'
  | 'stop'
  | 'token'
  | 'asUser'
  | 'print'
  | 'announce',
  'site' | 'services' | 'clock'
>;

/** A file where a program can open it. `dataSet` is what the catalog had under its id then. */
export interface Staged extends LabelledFile {
  readonly path: string;
  readonly dataSet: DataSet | undefined;
  /** How the copy looked before the step. Empty if there was none. */
  readonly stamp: string;
}

/** What a step has written is stored only after these return codes. */
export function isGoodEnding(returnCode: number): boolean {
  return returnCode === 0 || returnCode === 4;
}

async function stampOf(path: string): Promise<string> {
  const facts = await stat(path, { bigint: true }).catch(() => undefined);
  return facts ? `${facts.ino} ${facts.size} ${facts.mtimeNs}` : '';
}

/** A cluster and its paths share one etag, and give the records in different orders. */
function versionOf({ etag, key }: DataSet): string {
  return `${etag} ${key?.offset} ${key?.length}`;
}

function placeOf({ tape, dataSet, output }: Staged): string {
  if (tape) return `tape ${tape.serial ?? tape.slot} ${tape.number}`;
  return `disk ${dataSet?.volume ?? output?.volume} ${output?.fileId.toUpperCase()}`;
}

export class JobFiles {
  readonly disks: Disks;
  readonly tapes: JobTapes;
  readonly dispositions: Dispositions;
  private readonly run: RunParts;
  readonly prompts: Prompts;
  private readonly directory: () => string;
  /** By name: what each copy holds, so that a later step need not fetch it again. */
  private readonly copies = new Map<string, { version: string; stamp: string }>();
  private copyCount = 0;

  constructor(run: RunParts, prompts: Prompts, directory: () => string) {
    this.disks = run.runtime.services.disks;
    this.run = run;
    this.tapes = new JobTapes(run, prompts);
    this.dispositions = new Dispositions(run);
    this.prompts = prompts;
    this.directory = directory;
  }

  asUser(): Promise<CallOptions> {
    return this.run.asUser();
  }

  readonly volumes = async (): Promise<Volume[]> =>
    (await this.disks.listVolumes({}, await this.asUser())).volumes;

  /** `unit` serves for a label that names none. */
  async locate(state: JobState, name: string, unit?: string): Promise<LabelledFile> {
    const label = labelInForce(state, name);
    if (label?.kind === 'tape-label') return this.tapes.locate(state, label, unit);
    const file = await locate(state, name, this.volumes, this.run.runtime.clock.now(), unit);
    this.dispositions.located(file);
    return file;
  }

  async describe({ fileId, volume }: Pick<Output, 'fileId' | 'volume'>): Promise<DataSet | undefined> {
    try {
      return (await this.disks.getDataSet({ fileId, volume }, await this.asUser())).dataSet;
    } catch (error) {
      if (isRefusal(error, 'NOT_FOUND')) return undefined;
      throw error;
    }
  }

  /**
   * Without `fetch`, or without a data set, nothing is at the path. `opened` is false for a file that is only put
   * where a program may open it.
   */
  async stage(file: LabelledFile, fetch: boolean, opened?: boolean): Promise<Staged> {
    const { name, output } = file;
    if (!output) return { ...file, path: '/dev/null', dataSet: undefined, stamp: '' };

    const folder = join(this.directory(), '.dd');
    const path = join(folder, name);
    await mkdir(folder, { recursive: true });
    if (!(await lstat(folder)).isDirectory())
      throw new Refusal(
        'INVALID_ARGUMENT',
        `A step has replaced ${folder}, which holds the job's files. Leave it alone.`,
      );
    if (!fetch && !file.tape) await this.run.leases.write([output]);
    const found = file.tape ? await this.tapes.find(file.tape, opened ?? fetch) : await this.describe(output);
    if (!fetch || opened === false) requireWritable(file, found);
    if (found && opened !== false) this.dispositions.opened(name, found);
    const copy = this.copies.get(name);
    if (fetch && copy && found && copy.version === versionOf(found) && copy.stamp === (await stampOf(path)))
      return { ...file, path, dataSet: found, stamp: copy.stamp };

    await rm(path, { force: true, recursive: true });
    if (!fetch || !found) return { ...file, path, dataSet: found, stamp: '' };

    this.run.reporter.setActivity({ text: `fetching ${found.fileId} for ${name}` });
    const dataSet = await retrying(() => this.download(file, found, path), {
      outageMsMax,
      signal: this.run.signal,
    });
    return { ...file, path, dataSet, stamp: await this.noteCopy(name, path, dataSet) };
  }

  /** Stores the files that the step has written. It asks about all of them before it stores any. */
  async storeChanged(
    staged: readonly Staged[],
    endedWell: boolean,
    format?: Output['format'],
  ): Promise<void> {
    const ready: { file: Staged; output: Output }[] = [];
    for (const file of staged) {
      const { name, path, output, dataSet, disposition } = file;
      if (!output || ['', file.stamp].includes(await stampOf(path))) continue;
      if (!endedWell) {
        this.run.print([messages.fileNotStored(name)]);
        continue;
      }
      if (!(await stat(path)).isFile())
        throw new Refusal('INVALID_ARGUMENT', `DD_${name} is not a plain file. Write to it as one.`);

      const rival = ready.find((other) => placeOf(other.file) === placeOf(file));
      if (rival) {
        const remedy = file.tape ? 'its own tape or file sequence number' : 'its own file id';
        throw new Refusal(
          'INVALID_ARGUMENT',
          `The step wrote ${rival.file.name} and ${name} to one place, so nothing was stored. Give each ${remedy}.`,
        );
      }

      if (file.tape) {
        ready.push({ file, output });
        continue;
      }
      const mode = writeModeOf(dataSet, disposition);
      // Nothing says that a file which starts empty is in the code page of the one that it replaces.
      const inherited =
        disposition === 'NEW' && dataSet?.format ? { ...dataSet.format, codePage: '' } : undefined;
      const isFresh = file.stamp === '';
      const usual = isFresh ? file.vsam?.usualFormat : undefined;
      const planned = {
        ...output,
        mode,
        format: format ?? output.format ?? usual ?? inherited,
        etag: dataSet?.etag ?? '',
      };
      const disposed = underDisposition(file, dataSet, planned, isFresh);
      ready.push({ file, output: await this.clearWay(name, disposed) });
    }

    // Writing a tape file destroys those after it.
    ready.sort((one, other) => (one.file.tape?.number ?? 0) - (other.file.tape?.number ?? 0));
    for (const { file, output } of ready) {
      const { name, path, tape } = file;
      const data = (): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: pieceBytesMax });
      if (tape) {
        await this.tapes.write(tape, format ?? output.format, data);
        continue;
      }

      const dataSet = await this.write(name, output, data);
      // A cluster may have converted what it was sent.
      if (dataSet.bytes === (await stat(path)).size && !dataSet.organization)
        await this.noteCopy(name, path, dataSet);
    }
  }

  /** The output, with the operator's consent to what it will destroy. */
  async clearWay(name: string, output: Output): Promise<Output> {
    const { conflicts } = await this.disks.checkOutput({ output }, await this.asUser());
    return {
      ...output,
      scratch: [...output.scratch, ...(await confirmScratch(this.run, this.prompts, name, conflicts))],
    };
  }

  async write(
    name: string,
    output: Output,
    data: () => AsyncIterable<Buffer> | Iterable<Buffer>,
  ): Promise<DataSet> {
    const { leases } = this.run;
    const letGo = await leases.write([output]);
    this.run.reporter.setActivity({ text: `storing ${name} as ${output.fileId}` });
    const dataSet = await writeDataSet(
      this.disks,
      { ...output, holder: leases.holder },
      data,
      await this.asUser(),
    ).finally(letGo);
    this.run.print([messages.fileStored(name, dataSet)]);
    this.dispositions.opened(name, dataSet);
    return dataSet;
  }

  async open({ name, tape }: LabelledFile, dataSet: DataSet): ReturnType<typeof openDataSet> {
    this.dispositions.opened(name, dataSet);
    return this.read(tape, dataSet);
  }

  private async read(tape: LabelledFile['tape'], dataSet: DataSet): ReturnType<typeof openDataSet> {
    return tape ? this.tapes.open(dataSet) : openDataSet(this.disks, dataSet, await this.asUser());
  }

  private async download(labelled: LabelledFile, name: DataSet, path: string): Promise<DataSet> {
    const file = await open(path, 'wx');
    try {
      const { dataSet, data } = await this.read(labelled.tape, name);
      for await (const piece of data) await file.writeFile(piece);
      return dataSet;
    } catch (error) {
      await rm(path, { force: true });
      throw error;
    } finally {
      await file.close();
    }
  }

  /** Gives the copy a past time of its own, so that any write shows, however soon it comes. */
  private async noteCopy(name: string, path: string, dataSet: DataSet): Promise<string> {
    const seconds = Math.floor(this.run.runtime.clock.now() / 1000) - 60 - ++this.copyCount;
    await utimes(path, seconds, seconds);
    const stamp = await stampOf(path);
    this.copies.set(name, { version: versionOf(dataSet), stamp });
    return stamp;
  }
}
