/** Lays OUTFIL's records out in pages and sections, with headers and trailers. */
import { RecordError } from '../../../../../lib/records/format.ts';
import { blankOf, narrowText } from './coding.ts';
import type { Piece, Report, Section } from './control.ts';
import { bytesAt, type Layout, placed, type Span } from './fields.ts';
import { lineBuildersOf, type Maker } from './pieces.ts';
import { Tally } from './tally.ts';

/** A header or a trailer. A header's fields come from the first record below it, and a trailer's from the last above. */
interface Caption {
  readonly lines: Maker[];
  readonly tally: Tally;
}

interface Level {
  readonly key: Span;
  readonly skip: Section['skip'];
  readonly header: Caption;
  readonly trailer: Caption;
}

const blankLine = Buffer.alloc(0);

export class ReportWriter {
  /** The length of the longest header or trailer line. */
  readonly width: number;
  private readonly report: Report;
  private readonly put: (line: Buffer) => void;
  private readonly blank: number;
  /** The ASA characters for a new line and for a new page. */
  private readonly controls: Buffer;
  private readonly header: Caption;
  private readonly trailer: Caption;
  private readonly pageHeader: Caption;
  private readonly pageTrailer: Caption;
  private readonly levels: Level[];
  private readonly trailers: Caption[];
  private page = 0;
  /** The lines left above the page's trailer, or undefined between pages. */
  private room: number | undefined;
  private ejects = false;
  private last: Buffer | undefined;

  constructor(report: Report, layout: Layout, put: (line: Buffer) => void) {
    const captions: Caption[] = [];
    const captionOf = (pieces: Piece[] | undefined): Caption => {
      const tally = new Tally(layout, () => Math.max(this.page, 1));
      const lines = pieces
        ? lineBuildersOf(pieces, { ...layout, figureOf: tally.figureOf, columnsHidden: 0 })
        : [];
      captions.push({ lines, tally });
      return { lines, tally };
    };
    this.report = report;
    this.put = put;
    this.blank = blankOf(layout.coding);
    this.controls = narrowText(layout.coding).write(' 1');
    this.header = captionOf(report.header);
    this.trailer = captionOf(report.trailer);
    this.pageHeader = captionOf(report.pageHeader);
    this.pageTrailer = captionOf(report.pageTrailer);
    this.levels = report.sections.map(({ key, skip, header, trailer }) => ({
      key: placed(key, layout),
      skip,
      header: captionOf(header),
      trailer: captionOf(trailer),
    }));
    this.trailers = [this.trailer, this.pageTrailer, ...this.levels.map(({ trailer }) => trailer)];
    this.width = Math.max(0, ...captions.flatMap(({ lines }) => lines.map(({ length }) => length)));
    if (this.bodyLines < 1)
      throw new RecordError(`HEADER2 and TRAILER2 fill a page of ${report.pageLines} lines: raise LINES`);
  }

  /** `lines` are what BUILD has made of the record. */
  add(record: Buffer, lines: readonly Buffer[]): void {
    const { last, levels, blank } = this;
    const changed = last
      ? levels.findIndex(({ key }) => !bytesAt(record, key, blank).equals(bytesAt(last, key, blank)))
      : 0;
    if (!last) this.writeOwnPage(this.header, record, 'BLKCCH1');
    const broken = changed < 0 ? [] : levels.slice(changed);
    if (last && broken.length > 0) {
      this.endSections(broken, last);
      this.skip(broken);
    }
    for (const { header } of broken) this.writeTogether(header, record);

    for (const line of this.report.details ? lines : []) {
      this.makeRoom(1, record);
      this.writeLine(line);
    }
    if (this.room === undefined) this.startPage(record);
    for (const { tally } of this.trailers) tally.add(record, lines.length);
    this.last = Buffer.from(record);
  }

  finish(): void {
    const { last } = this;
    if (last) {
      this.endSections(this.levels, last);
    } else {
      this.writeOwnPage(this.header, blankLine, 'BLKCCH1');
      this.startPage(blankLine);
    }
    this.endPage();
    this.writeOwnPage(this.trailer, last ?? blankLine, 'BLKCCT1');
  }

  private get bodyLines(): number {
    return this.report.pageLines - this.pageHeader.lines.length - this.pageTrailer.lines.length;
  }

  private endSections(levels: readonly Level[], last: Buffer): void {
    for (const { trailer } of levels.toReversed()) {
      this.writeTogether(trailer, last);
      trailer.tally.reset();
    }
  }

  private skip(broken: readonly Level[]): void {
    const lines = Math.max(...broken.map(({ skip }) => (skip === 'page' ? Number.POSITIVE_INFINITY : skip)));
    if (lines >= (this.room ?? 0)) this.endPage();
    else for (let count = 0; count < lines; count++) this.writeLine(blankLine);
  }

  private writeOwnPage(caption: Caption, record: Buffer, keyword: string): void {
    this.ejects = !this.report.withoutEject.includes(keyword);
    this.writeCaption(caption, record);
  }

  private writeTogether(caption: Caption, record: Buffer): void {
    if (caption.lines.length > 0) this.makeRoom(caption.lines.length, record);
    this.writeCaption(caption, record);
  }

  private makeRoom(lines: number, record: Buffer): void {
    if (this.room !== undefined && this.room < Math.min(lines, this.bodyLines)) this.endPage();
    if (this.room === undefined) this.startPage(record);
  }

  private startPage(record: Buffer): void {
    this.ejects = this.page++ > 0 || !this.report.withoutEject.includes('BLKCCH2');
    this.writeCaption(this.pageHeader, record);
    this.room = this.bodyLines;
  }

  private endPage(): void {
    if (this.room === undefined) return;
    while (this.pageTrailer.lines.length > 0 && this.room > 0) this.writeLine(blankLine);
    this.writeCaption(this.pageTrailer, this.last ?? blankLine);
    this.pageTrailer.tally.reset();
    this.room = undefined;
  }

  private writeCaption({ lines }: Caption, record: Buffer): void {
    for (const { make } of lines) this.writeLine(make(record));
  }

  private writeLine(line: Buffer): void {
    const control = this.ejects ? this.controls.subarray(1) : this.controls.subarray(0, 1);
    this.put(this.report.carriageControl ? Buffer.concat([control, line]) : line);
    this.ejects = false;
    if (this.room !== undefined) this.room--;
  }
}
