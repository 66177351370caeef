// The process of one SORT step. Its argument is a file with its order; what it prints goes to the listing.
import { closeSync, openSync, readFileSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../../../lib/platform/refusal.ts';
import { runSort, type SortTask, type WorkFile } from './language/engine.ts';

export interface SortOrder extends Omit<SortTask, 'inputs' | 'output' | 'newWorkFile'> {
  readonly inputs: string[];
  readonly output: string;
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
  const output = openSync(order.output, 'w');
  const { read, omitted, summed, overflows, written, workFiles } = runSort({
    ...order,
    inputs: order.inputs.map((path) => piecesOf(openSync(path, 'r'))),
    output: (bytes) => writeFileSync(output, bytes),
    newWorkFile,
  });
  closeSync(output);

  console.log(
    `OFS00I ${order.control.operation} COMPLETE: IN ${read}, OMITTED ${omitted}, SUMMED ${summed}, OUT ${written}, WORK FILES ${workFiles}`,
  );
  if (overflows > 0)
    console.log(
      `OFS04W A SUM DID NOT FIT ITS FIELD ${overflows} TIMES, SO SOME KEYS HAVE SEVERAL RECORDS: WIDEN THE FIELD`,
    );
  return overflows > 0 ? 4 : 0;
}

try {
  process.exitCode = sort(JSON.parse(readFileSync(process.argv[2] ?? '', 'utf8')));
} catch (error) {
  console.log(`OFS16E ${messageOf(error)}.`);
  process.exitCode = 16;
}
