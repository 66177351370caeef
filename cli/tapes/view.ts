import { type ReelFile, recfmOf } from '../../lib/records/tape/index.ts';
import { counted } from '../../lib/text/counted.ts';

/** A file as `--json` gives it. What the labels do not say is left out. */
export function fileView({
  number,
  start,
  label,
  blocks,
  bytes,
  longestBlockBytes,
  continued,
}: ReelFile): object {
  const { layout, ...named } = label ?? { layout: undefined };
  const format = layout && { recfm: recfmOf(layout), lrecl: layout.lrecl, blksize: layout.blockBytes };
  return { number, offset: start.offset, ...named, ...format, blocks, bytes, longestBlockBytes, continued };
}

export function describeFile({ number, label, blocks }: ReelFile): string {
  return `file ${number}${label ? `, ${label.id}` : ''} (${counted(blocks, 'block')})`;
}
