// Moving over an image by marks and blocks, as the MTC command does.
import { RecordError } from '../format.ts';
import { ImageReader, type ImageSource } from './image.ts';

/** The marks that lie behind the head, and the blocks since the last of them. */
export interface Spot {
  readonly marks: number;
  readonly blocks: number;
}

export const rewound: Spot = { marks: 0, blocks: 0 };

/** A reader that stands at the spot, or at the image's end if that comes first. */
export async function readerAtSpot(
  source: ImageSource,
  spot: Spot,
): Promise<{ image: ImageReader; at: Spot }> {
  const image = new ImageReader(source);
  let at = rewound;
  while (at.marks < spot.marks || (at.marks === spot.marks && at.blocks < spot.blocks)) {
    const { kind } = await image.next();
    if (kind === 'end') break;
    at = kind === 'mark' ? { marks: at.marks + 1, blocks: 0 } : { ...at, blocks: at.blocks + 1 };
  }
  return { image, at };
}

/** Going back stops at the load point, and spacing by records stops once it has crossed a mark. */
export async function spaced(
  source: ImageSource,
  from: Spot,
  operation: 'FSF' | 'BSF' | 'FSR' | 'BSR',
  count: number,
  stopAtEnd = false,
): Promise<Spot> {
  if (operation === 'BSR' && count <= from.blocks) return { ...from, blocks: from.blocks - count };
  if (operation === 'BSR' || operation === 'BSF') {
    const marks = from.marks - (operation === 'BSF' ? count : 1);
    if (marks < 0) return rewound;
    const { image } = await readerAtSpot(source, { marks, blocks: 0 });
    let blocks = 0;
    while ((await image.next()).kind === 'block') blocks++;
    return { marks, blocks };
  }

  const goal =
    operation === 'FSF' ? { marks: from.marks + count, blocks: 0 } : { ...from, blocks: from.blocks + count };
  const { at } = await readerAtSpot(source, goal);
  if (stopAtEnd || at.marks > goal.marks || (at.marks === goal.marks && at.blocks === goal.blocks)) return at;
  throw new RecordError(
    `${operation} ${count} would run off the end, which comes after ${at.marks} marks and ${at.blocks} blocks: give a smaller count`,
  );
}
