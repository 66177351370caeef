/** What a drive does with a reel: mounting, moving and marking it, and files without labels. */
import { formatFrom } from '../../../lib/client/data-sets.ts';
import { marksPerFile, type Pieces, type TapeOperationName } from '../../../lib/client/tapes.ts';
import type { TapeOutput } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { classOfType } from '../../../lib/records/device-types.ts';
import { describeFormat, framed, type RecordFormat, unknownFormat } from '../../../lib/records/format.ts';
import {
  blocksOf,
  Deblocker,
  ImageWriter,
  type Layout,
  layoutOf,
  readerAtSpot,
  rewound,
  type Spot,
  spaced,
} from '../../../lib/records/tape/index.ts';
import type { Floor } from '../store/floor.ts';
import type { Caller } from '../store/ledger.ts';
import { unitAt } from '../units/addresses.ts';
import type { TapeLibrary } from './library.ts';
import { filesMax, type ReelRecord } from './reels.ts';

const countMax = 9999;
const emptyFile = { fileId: '', format: unknownFormat, expires: '', blocks: 0 };

interface Mount {
  readonly serial: string;
  readonly address: string;
  readonly rewind: boolean;
  /** An operator's mount, which any job on the drive may use. */
  readonly offered: boolean;
}

interface Order {
  readonly serial: string;
  readonly operation: TapeOperationName;
  readonly count: number;
  readonly purge: boolean;
  readonly stopAtEnd: boolean;
}

export function driveAt(floor: Floor, given: string): string {
  const { address, type, down } = unitAt(floor, given);
  if (classOfType(type) !== 'TAPE')
    throw new Refusal('INVALID_ARGUMENT', `${address} is no tape drive. VOLUME lists the devices.`);
  if (down) throw new Refusal('FAILED_PRECONDITION', `${address} is down. DVCUP ${address} puts it in use.`);
  return address;
}

/** No label says how the records lie, so the catalog's format must. */
function layoutFor(format: RecordFormat): Layout {
  const isUnblocked = format.kind === 'FIXED' && format.blockBytes === format.recordBytes;
  return layoutOf({
    ...format,
    blockBytes: isUnblocked ? format.blockBytes : 0,
    recordBytes: format.kind === 'BYTES' ? 0 : format.recordBytes,
  });
}

/** The files of an unlabelled reel up to its position, with the one that the head is in. */
function filesBehind({ files, position }: ReelRecord): ReelRecord['files'] {
  const current = position.blocks > 0 ? files[position.marks] : undefined;
  return [...files.slice(0, position.marks), { ...(current ?? emptyFile), blocks: position.blocks }];
}

export class Transport {
  private readonly library: TapeLibrary;

  constructor(library: TapeLibrary) {
    this.library = library;
  }

  mount(caller: Caller, id: string, { serial, address, rewind, offered }: Mount): Promise<ReelRecord> {
    return this.library.change(caller, 'mount-reel', id, (reels) => {
      const reel = reels.find(serial);
      return reels.update({
        ...reel,
        owner: reel.owner || (offered ? '' : caller.principal.name),
        address: driveAt(reels.floor, address),
        position: rewind ? rewound : reel.position,
        offered,
      });
    });
  }

  async control(caller: Caller, id: string, order: Order): Promise<ReelRecord> {
    const { library } = this;
    const { operation, count } = order;
    const earlier = await library.recall(caller, 'control-tape', id);
    if (earlier) return earlier;
    if (!(count >= 1 && count <= countMax))
      throw new Refusal('INVALID_ARGUMENT', `Give a count from 1 to ${countMax}.`);

    const old = (await library.reels(caller)).find(order.serial);
    if (operation === 'WTM' || operation === 'DSE') return this.cut(caller, id, old, order);

    let position: Spot = operation === 'ERG' ? old.position : rewound;
    if (operation !== 'ERG' && operation !== 'REW' && operation !== 'RUN') {
      const source = await library.open(old.content);
      position = await spaced(source, old.position, operation, count, order.stopAtEnd).finally(source.close);
    }
    const unloaded = operation === 'RUN' && { address: '', offered: false };
    return library.change(caller, 'control-tape', id, (reels) =>
      reels.update({ ...reels.find(old.serial, old.content.id), position, ...unloaded }),
    );
  }

  async *read(reel: ReelRecord, number: number, skippedBlocks: number): AsyncGenerator<Buffer> {
    const format = reel.files[number - 1]?.format;
    if (!format)
      throw new Refusal('NOT_FOUND', `Tape ${reel.serial} has no file ${number}. Rewind it with MTC REW.`);

    const source = await this.library.openChecked(reel);
    try {
      const { image } = await readerAtSpot(source, { marks: number - 1, blocks: skippedBlocks });
      const deblocker = format.kind === 'BYTES' ? undefined : new Deblocker(layoutFor(format));
      for (let item = await image.next(); item.kind === 'block'; item = await image.next())
        yield deblocker ? framed(deblocker.push(item.data, item.offset), format, 0) : item.data;
      deblocker?.end();
    } finally {
      await source.close();
    }
  }

  /** Writes blocks at the reel's position, and no mark after them. */
  async write(caller: Caller, id: string, output: TapeOutput, data: Pieces): Promise<ReelRecord> {
    const { library } = this;
    const earlier = await library.recall(caller, 'write-reel', id);
    if (earlier) return earlier;

    const old = (await library.reels(caller)).find(output.serial, output.etag);
    if (!old.unlabelled)
      throw new Refusal('FAILED_PRECONDITION', `Tape ${old.serial} has labels. Write a labelled file on it.`);
    const format = formatFrom(output.format);
    const files = filesBehind(old);
    const current = files.pop() ?? emptyFile;
    const shape = (each: RecordFormat): string => `${describeFormat(each)} ${each.codePage}`.trim();
    if (current.blocks > 0 && shape(current.format) !== shape(format))
      throw new Refusal(
        'FAILED_PRECONDITION',
        `Tape ${old.serial} stands in a file of format ${shape(current.format)}, not ${shape(format)}. End that file with WTM.`,
      );

    let { blocks } = current;
    async function* tail(writer: ImageWriter): AsyncGenerator<Buffer> {
      for await (const batch of blocksOf(data, layoutFor(format), format)) {
        for (const block of batch) writer.block(block);
        blocks += batch.length;
        yield writer.take();
      }
    }
    return this.rewrite(caller, 'write-reel', id, old, tail, () => ({
      files: [...files, { ...emptyFile, format, blocks }],
      position: { ...old.position, blocks },
      offered: false,
      owner: old.owner || caller.principal.name,
    }));
  }

  /** WTM and DSE destroy all that lies ahead. At the load point that includes a volume label. */
  private async cut(caller: Caller, id: string, old: ReelRecord, order: Order): Promise<ReelRecord> {
    const { marks, blocks } = old.position;
    const count = order.operation === 'WTM' ? order.count : 0;
    const unlabelled = old.unlabelled || (marks === 0 && blocks === 0);
    if (!old.unlabelled) {
      if (blocks > 0 || marks % marksPerFile !== 0)
        throw new Refusal(
          'FAILED_PRECONDITION',
          `${order.operation} would damage a labelled file of tape ${old.serial}. Move to the end of a file first, at ${marksPerFile} marks for each.`,
        );
      if (!order.purge) (await this.library.reels(caller)).requireExpired(old, marks / marksPerFile + 1);
    }
    if (unlabelled && marks + count >= filesMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `A tape without labels takes ${filesMax - 1} marks. Write fewer.`,
      );

    function* tail(writer: ImageWriter): Generator<Buffer> {
      for (let written = 0; written < count; written++) writer.mark();
      yield writer.take();
    }
    const files = unlabelled
      ? [...filesBehind(old), ...Array.from({ length: count }, () => emptyFile)]
      : old.files.slice(0, marks / marksPerFile);
    if (unlabelled && files.at(-1)?.blocks === 0) files.pop();
    const position = count > 0 ? { marks: marks + count, blocks: 0 } : old.position;
    return this.rewrite(caller, 'control-tape', id, old, tail, () => ({ files, position, unlabelled }));
  }

  private async rewrite(
    caller: Caller,
    operation: string,
    id: string,
    old: ReelRecord,
    tail: (writer: ImageWriter) => Pieces,
    changes: () => Partial<ReelRecord>,
  ): Promise<ReelRecord> {
    const { library } = this;
    const source = await library.open(old.content);
    const { position } = (await readerAtSpot(source, old.position).finally(source.close)).image;
    const image = library.spliced(old, position.offset, tail(new ImageWriter(position)));
    return library.devices.contents.write(image, (content) =>
      library.change(caller, operation, id, (reels) =>
        reels.enter({
          ...reels.find(old.serial, old.content.id),
          ...changes(),
          content: { ...content, records: 0 },
        }),
      ),
    );
  }
}
