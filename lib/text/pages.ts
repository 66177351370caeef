// Lines and pages of printed output, which is bytes. A line ends at a line feed. A page ends at a form feed or
// when it is full, and the next begins with the next byte that is no form feed: so no page is empty.
import { countLines } from './line-count.ts';

const lineFeed = 0x0a;
const formFeed = 0x0c;

export const defaultLinesPerPage = 60;

export interface PagePosition {
  /** Complete lines. */
  lines: number;
  /** Pages begun. */
  pages: number;
  /** Complete lines on the last page. A form feed fills the page. */
  lineOnPage: number;
  /** The last line has no line feed yet. */
  midLine: boolean;
}

export const startPosition: Readonly<PagePosition> = Object.freeze({
  lines: 0,
  pages: 0,
  lineOnPage: 0,
  midLine: false,
});

/** Where the output stands after `bytes`. */
export function advance(position: PagePosition, bytes: Uint8Array, linesPerPage: number): PagePosition {
  let { lines, pages, lineOnPage, midLine } = position;

  for (let start = 0; start < bytes.length; ) {
    const feed = bytes.indexOf(formFeed, start);
    const end = feed < 0 ? bytes.length : feed;

    if (end > start) {
      const count = countLines(bytes.subarray(start, end));
      const onNewPage = pages === 0 || lineOnPage >= linesPerPage;
      const complete = (onNewPage ? 0 : lineOnPage) + count;
      midLine = bytes[end - 1] !== lineFeed;

      const overflows = Math.ceil((complete + Number(midLine)) / linesPerPage) - 1;
      lines += count;
      pages += Number(onNewPage) + overflows;
      lineOnPage = complete - overflows * linesPerPage;
    }
    if (feed >= 0 && pages > 0) lineOnPage = linesPerPage;
    start = end + 1;
  }
  return { lines, pages, lineOnPage, midLine };
}

/** The offset at which a line or page, counted from 1, starts within `bytes`, and the position just before it. */
export function seek(
  position: PagePosition,
  bytes: Uint8Array,
  linesPerPage: number,
  target: { line: number } | { page: number },
): { index: number; position: PagePosition } | undefined {
  const line = 'line' in target ? target.line : Number.NaN;
  const page = 'page' in target ? target.page : Number.NaN;
  let { lines, pages, lineOnPage, midLine } = position;

  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    const beginsPage = byte !== formFeed && (pages === 0 || lineOnPage >= linesPerPage);
    if ((beginsPage && pages + 1 === page) || (!midLine && lines + 1 === line)) {
      return { index, position: { lines, pages, lineOnPage, midLine } };
    }

    if (beginsPage) {
      pages++;
      lineOnPage = 0;
    }
    if (byte === formFeed) {
      if (pages > 0) lineOnPage = linesPerPage;
    } else if (byte === lineFeed) {
      lines++;
      lineOnPage++;
      midLine = false;
    } else {
      midLine = true;
    }
  }
  return undefined;
}
