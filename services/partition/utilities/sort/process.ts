// The process of one SORT step. Its argument is a file with its order; what it prints goes to the listing.
import { closeSync, openSync, readFileSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../../../lib/platform/refusal.ts';
import type { RecordFormat } from '../../../../lib/records/format.ts';
import { runSort, type SortTask, type WorkFile } from './language/engine.ts';
import { joining } from './language/join.ts';

export interface SortOrder extends Omit<SortTask, 'inputs' | 'write' | 'newWorkFile'> {
  readonly inputs: string[];
  /** With JOINKEYS, the formats of the two inputs. `inputFormat` is then that of their join. */
  readonly joinedFormats: [RecordFormat, RecordFormat] | undefined;
  /** The path of each of `outputs`. */
  readonly outputPaths: string[];
}

const pieceBytes = 256 * 1024;

function* piecesOf(descriptor: number): Generator<Buffer> {
  for (let position = 0; ; ) {
    const piece = Buffer.allocUnsafe(pieceBytes);
    const length = readSync(descriptor, piece, 0, pieceBytes, position);
    if (length === 0) return closeSync(descriptor);
    position += length;
    yield piece.subarray(0, length);
  }
}

/** It has no name, so it goes with the process however that ends. */
function newWorkFile(): WorkFile {
  const name = `.sortwk-${process.pid}`;
  const descriptor = openSync(name, 'w+');
  unlinkSync(name);
  return { write: (bytes) => writeFileSync(descriptor, bytes), read: () => piecesOf(descriptor) };
}

function sort(order: SortOrder): number {
  const { control, outputs } = order;
  const descriptors = order.outputPaths.map((path) => openSync(path, 'w'));
  const task: SortTask = {
    ...order,
    inputs: order.inputs.map((path) => piecesOf(openSync(path, 'r'))),
    write: (output, bytes) => writeFileSync(descriptors[output] ?? -1, bytes),
    newWorkFile,
  };
  const counts = runSort(
    control.join && order.joinedFormats ? joining(task, control.join, order.joinedFormats) : task,
  );
  for (const descriptor of descriptors) closeSync(descriptor);

  const { read, omitted, summed, overflows, cuts, written, workFiles } = counts;
  console.log(
    `OFS00I ${control.operation} COMPLETE: IN ${read}, OMITTED ${omitted}, SUMMED ${summed}, OUT ${written}, WORK FILES ${workFiles}`,
  );
  for (const [index, { name, group }] of outputs.entries())
    if (group) console.log(`OFS01I OUTFIL ${name}: OUT ${counts.outputs[index]}`);
  if (overflows > 0)
    console.log(
      `OFS04W A SUM DID NOT FIT ITS FIELD ${overflows} TIMES, SO SOME KEYS HAVE SEVERAL RECORDS: WIDEN THE FIELD`,
    );
  if (cuts > 0)
    console.log(`OFS05W ${cuts} NUMBERS LOST DIGITS OR A SIGN AT THE LEFT: WIDEN THE PATTERN OR THE LENGTH`);
  return overflows + cuts > 0 ? control.overflowCode : 0;
}

try {
  process.exitCode = sort(JSON.parse(readFileSync(process.argv[2] ?? '', 'utf8')));
} catch (error) {
  console.log(`OFS16E ${messageOf(error)}.`);
  process.exitCode = 16;
}
