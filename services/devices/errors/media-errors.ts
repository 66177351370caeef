/** Enters in the recorder file the faults of disks and tapes that a read or a write meets. */
import type { DiskServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { TapeServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Call, Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { TapeError } from '../../../lib/records/tape/index.ts';
import type { Ledger } from '../store/ledger.ts';
import type { Recorder } from './recorder.ts';

type Disks = Handlers<typeof DiskServiceService>;
type Tapes = Handlers<typeof TapeServiceService>;

/** A checksum, the host's own I/O or a stored image has failed, and the request is not to blame. */
function isFault(error: unknown): boolean {
  if (isRefusal(error, 'DATA_LOSS') || error instanceof TapeError) return true;
  return error instanceof Error && ('syscall' in error || isFault(error.cause));
}

async function* noting<Part>(parts: AsyncIterable<Part>, note: (part: Part) => void): AsyncGenerator<Part> {
  for await (const part of parts) {
    note(part);
    yield part;
  }
}

export class MediaErrors {
  private readonly recorder: Recorder;
  private readonly ledger: Ledger;

  constructor(recorder: Recorder, ledger: Ledger) {
    this.recorder = recorder;
    this.ledger = ledger;
  }

  ofDisks(disks: Disks): Disks {
    const failed = this.diskFailed.bind(this);
    return {
      ...disks,
      async *readDataSet(request, call) {
        let name = request;
        try {
          yield* noting(disks.readDataSet(request, call), ({ dataSet }) => {
            name = dataSet ?? name;
          });
        } catch (error) {
          await failed(error, call, 'Reading', name);
        }
      },
      writeDataSet(parts, call) {
        let name: { fileId: string; volume: string } | undefined;
        const noted = noting(parts, ({ output }) => {
          name ??= output;
        });
        return disks
          .writeDataSet(noted, call)
          .catch((error: unknown) => failed(error, call, 'Writing', name));
      },
      defineCluster: (request, call) =>
        disks
          .defineCluster(request, call)
          .catch((error: unknown) => failed(error, call, 'Defining', { ...request, fileId: request.name })),
    };
  }

  ofTapes(tapes: Tapes): Tapes {
    const failed = (error: unknown, doing: string): Promise<never> => this.failed(error, 'TAPE', doing);
    async function* reading<Part>(parts: AsyncIterable<Part>, serial: string): AsyncGenerator<Part> {
      try {
        yield* parts;
      } catch (error) {
        await failed(error, `Reading tape ${serial}`);
      }
    }

    return {
      ...tapes,
      getReel: (request, call) => reading(tapes.getReel(request, call), request.serial),
      readTapeFile: (request, call) => reading(tapes.readTapeFile(request, call), request.serial),
      initializeReel: (request, call) =>
        tapes.initializeReel(request, call).catch((error: unknown) => failed(error, 'Initializing a tape')),
      controlTape: (request, call) =>
        tapes
          .controlTape(request, call)
          .catch((error: unknown) => failed(error, `Moving tape ${request.serial}`)),
      putReel: (parts, call) =>
        tapes.putReel(parts, call).catch((error: unknown) => {
          // An image that arrives damaged is the sender's affair.
          if (isRefusal(error, 'INVALID_ARGUMENT')) throw error;
          return failed(error, 'Taking in an image');
        }),
      writeTapeFile(parts, call) {
        let serial: string | undefined;
        const noted = noting(parts, ({ output }) => {
          serial ??= output?.serial;
        });
        return tapes
          .writeTapeFile(noted, call)
          .catch((error: unknown) => failed(error, `Writing tape ${serial}`));
      },
    };
  }

  private async diskFailed(
    error: unknown,
    call: Call,
    doing: string,
    { fileId, volume } = { fileId: 'a data set', volume: '' },
  ): Promise<never> {
    const floor = isFault(error) ? await this.ledger.read(call).catch(() => undefined) : undefined;
    const disk = floor?.disks.find(({ serial }) => serial === volume.toUpperCase());
    return this.failed(error, disk?.address ?? 'DISK', `${doing} ${fileId}`);
  }

  /** The caller gets its error, whether or not that could be recorded. */
  private async failed(error: unknown, address: string, doing: string): Promise<never> {
    if (isFault(error)) {
      await this.recorder.record(address, `${doing}: ${messageOf(error)}`).catch(() => undefined);
      this.recorder.clear(address);
    }
    throw error;
  }
}
