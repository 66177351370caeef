// A job's files on tape: finding their reels, with the operator's help if need be, and reading and writing them.
import { randomUUID } from 'node:crypto';
import { DataSet, Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { Reel } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { dataIn, isUnexpired, type Pieces, partsOf, type Tapes } from '../../../lib/contracts/tapes.ts';
import type { TapeLabel } from '../../../lib/jcl/device-types.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { isVolumeSerial } from '../../../lib/records/device-types.ts';
import { expiryTime, type LabelledFile, unusable } from '../files/labels.ts';
import type { Prompts } from '../job/prompts.ts';
import { cancellation, type Run, StepStopped } from '../job/run.ts';
import { DriveLeases } from './drive-leases.ts';
import { placeOf, type TapePlace } from './placement.ts';

export class JobTapes {
  private readonly run: Run;
  private readonly prompts: Prompts;
  private readonly asUser: () => Promise<CallOptions>;
  private readonly service: Tapes;
  private readonly leases: DriveLeases;
  /** By slot: the serials that the job's statements left open. */
  private readonly mounted = new Map<string, string>();

  constructor(run: Run, prompts: Prompts, asUser: () => Promise<CallOptions>) {
    this.run = run;
    this.prompts = prompts;
    this.asUser = asUser;
    this.service = run.surroundings.services.tapes;
    this.leases = new DriveLeases(run, asUser);
  }

  endJob(): Promise<void> {
    this.mounted.clear();
    return this.leases.release();
  }

  async locate(state: JobState, label: TapeLabel): Promise<LabelledFile> {
    const { devices } = await this.run.surroundings.services.units.listDevices({}, await this.asUser());
    const tape = placeOf(state, label, devices);
    const output = tape && Output.create({ fileId: label.fileId ?? label.file });
    return { name: label.file, disposition: label.disposition === 'NEW' ? 'NEW' : undefined, output, tape };
  }

  /** The file, described as a data set is. Unless it is `opened`, nothing is waited for and it may be missing. */
  async find(place: TapePlace, opened: boolean): Promise<DataSet | undefined> {
    const { label, number } = place;
    const reel = opened ? await this.mount(place, false) : await this.reel(this.serialOf(place));
    const file = reel?.files[number - 1];
    if (reel && file && file.fileId === (label.fileId?.trimEnd().toUpperCase() ?? file.fileId))
      return DataSet.create({
        fileId: file.fileId,
        volume: reel.serial,
        format: file.format,
        etag: `${reel.etag} ${number}`,
      });
    if (!opened) return undefined;
    throw unusable(
      `File ${number} of tape ${reel?.serial} is ${file ? `${file.fileId}, not ${label.fileId}` : 'not there'}. Correct the TLBL of ${label.file}; \`opsframe tape ls\` lists the files`,
    );
  }

  /** Takes what `find` gave. */
  async open(dataSet: DataSet): Promise<{ dataSet: DataSet; data: AsyncGenerator<Buffer> }> {
    const [etag = '', number] = dataSet.etag.split(' ');
    const request = { serial: dataSet.volume, number: Number(number), etag };
    return { dataSet, data: dataIn(this.service.readTapeFile(request, await this.asUser())) };
  }

  async write(place: TapePlace, format: Output['format'], data: () => Pieces): Promise<void> {
    const { run } = this;
    const { label, number } = place;
    if (label.disposition === 'OLD' || label.disposition === 'MOD')
      throw unusable(
        `DISP=${label.disposition} is not supported for output to tape. Write ${label.file} as the reel's next file`,
      );

    const { serial, files, etag } = await this.mount(place, true);
    const now = run.surroundings.clock.now();
    const live = files.slice(number - 1).filter((file) => isUnexpired(file, now));
    for (const { fileId } of live) {
      const lines = [
        `OFJ41A UNEXPIRED FILE ${fileId} ON TAPE ${serial} IS IN THE WAY OF ${label.file}`,
        'REPLY IGNORE OR CANCEL',
      ];
      while ((await this.ask(lines, `let ${label.file} overwrite ${fileId}`)) !== 'IGNORE');
    }

    const fileId = label.fileId ?? label.file;
    const expireTime = label.expiry && expiryTime(label.expiry, now);
    const head = {
      requestId: randomUUID(),
      output: { serial, number, fileId, format, expireTime, purge: live.length > 0, etag },
    };
    run.reporter.setActivity({ text: `writing ${label.file} to tape ${serial}` });
    const { reel } = await this.service.writeTapeFile(() => partsOf(head, data()), await this.asUser());
    run.print([
      `OFJ42I ${label.file} STORED AS ${fileId}, FILE ${number} OF TAPE ${serial}: ${reel?.files.at(-1)?.blocks} BLOCKS`,
    ]);
  }

  /** Empties or makes the reel. Without a serial it is a scratch tape. */
  async initialize(place: TapePlace, given = ''): Promise<string> {
    if (given) await this.leases.acquire(place.addresses, given);
    const { reel } = await this.service.initializeReel(
      { requestId: randomUUID(), serial: given },
      await this.asUser(),
    );
    if (!reel) throw new Error('the devices service did not describe the tape that it initialized');
    this.mounted.set(place.slot, reel.serial);
    this.run.announce([`OFJ43I ${given ? '' : 'SCRATCH '}TAPE ${reel.serial} IS INITIALIZED`]);
    return reel.serial;
  }

  private serialOf({ serial, slot }: TapePlace): string | undefined {
    return serial ?? this.mounted.get(slot);
  }

  private async reel(serial: string | undefined): Promise<Reel | undefined> {
    return serial ? (await this.service.listReels({ serial }, await this.asUser())).reels[0] : undefined;
  }

  private async mount(place: TapePlace, forOutput: boolean): Promise<Reel> {
    const { file } = place.label;
    for (;;) {
      const serial = this.serialOf(place) ?? (forOutput ? await this.initialize(place) : undefined);
      if (serial && (await this.reel(serial))) {
        await this.leases.acquire(place.addresses, serial);
        // It may have been written while the job waited.
        const reel = await this.reel(serial);
        if (reel) return reel;
      } else if (place.serial) {
        const lines = [
          `OFJ40A MOUNT TAPE ${serial} FOR ${file}: THE LIBRARY LACKS IT`,
          `REPLY READY AFTER opsframe tape put, ${forOutput ? 'NEW FOR AN EMPTY TAPE, ' : ''}OR CANCEL`,
        ];
        if ((await this.ask(lines, `mount tape ${serial}`)) === 'NEW' && forOutput)
          await this.initialize(place, serial);
      } else {
        const reply = await this.ask(
          [`OFJ40A MOUNT A TAPE FOR ${file}`, 'REPLY WITH THE SERIAL OF A TAPE IN THE LIBRARY, OR CANCEL'],
          `mount a tape for ${file}`,
        );
        if (isVolumeSerial(reply)) this.mounted.set(place.slot, reply);
      }
    }
  }

  private async ask(lines: string[], purpose: string): Promise<string> {
    const { run } = this;
    run.print(lines);
    run.setPaused(true);
    const answer = await this.prompts.ask({ lines, purpose, subject: 'its tape prompt' });
    run.setPaused(false);

    const reply = answer?.reply.trim().toUpperCase() ?? 'CANCEL';
    if (reply !== 'CANCEL') return reply;
    throw new StepStopped(
      cancellation(
        'OPERATOR REPLY',
        `${answer?.operator ?? 'the operator'} did not ${purpose}; correct the TLBL, or submit the job again`,
      ),
    );
  }
}
