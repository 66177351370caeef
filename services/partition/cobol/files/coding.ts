/** How the records of an EBCDIC data set are converted for a program, which works in ASCII, and back. */
import { AmbiguousLayout, Converter } from '../../../../lib/records/copybook/conversion.ts';
import { type Layout, type LayoutText, readLayout } from '../../../../lib/records/copybook/layout.ts';
import { Shapes } from '../../../../lib/records/copybook/shapes.ts';
import { encodingOf, isDecimal } from '../../../../lib/records/copybook/values.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import type { Compiled } from './opening.ts';

export interface Coding {
  readonly toAscii: Converter;
  readonly toEbcdic: Converter;
}

/** For a layout that was inferred from MOVE statements, and so may not be that of every record. */
class WaryConverter extends Converter {
  private readonly inferred: Shapes;

  constructor(...[layout, direction]: ConstructorParameters<typeof Converter>) {
    super(layout, direction);
    this.inferred = new Shapes(layout, encodingOf(direction.to === 'ASCII' ? direction.page : ''));
  }

  override convert(bytes: Buffer, start = 0, end = bytes.length): void {
    for (const { name, type, offset } of this.inferred.of(bytes, start, end).fields) {
      const isChecked = name !== '' && type.storage === 'packed' && start + offset + type.bytes <= end;
      if (isChecked && !isDecimal(type, bytes, start + offset, true))
        throw new AmbiguousLayout(`field ${name} is no packed number, so the record may be of another kind`);
    }
    super.convert(bytes, start, end);
  }
}

function codingBy(layout: Layout, page: string, check: 'text' | 'nothing', Kind = Converter): Coding {
  return {
    toAscii: new Kind(layout, { page, to: 'ASCII', check }),
    toEbcdic: new Kind(layout, { page, to: 'EBCDIC', check }),
  };
}

/** The offsets at which some record has a byte that is no character. */
function binaryBytesOf(layout: Layout): Set<number> {
  const { fields } = new Shapes(layout, encodingOf('')).widest();
  return new Set(
    fields
      .filter(({ type }) => type.storage !== 'text' && type.storage !== 'zoned')
      .flatMap(({ offset, type }) => Array.from({ length: type.bytes }, (_, index) => offset + index)),
  );
}

function orFault<T>(work: () => T): T | RecordError {
  try {
    return work();
  } catch (error) {
    if (error instanceof RecordError) return error;
    throw error;
  }
}

/** Takes those of the rules that choose one of the copybook's items. */
function layoutOf(copybook: string, rules: readonly string[]): Layout {
  const names = new Set(copybook.match(/(?<=^\d+ )\S+/gm));
  return readLayout({
    copybook,
    rules: rules.filter((rule) => names.has(rule.toUpperCase().split(/\s/)[0] ?? '')),
  });
}

/** The most telling layout that the program itself has. */
export function ownLayoutOf({
  records,
  moved,
  rules,
}: Compiled): { layout: Layout; isInferred: boolean } | RecordError {
  if (!records) return new RecordError('the program was not compiled here, so its FD is not known');
  return orFault(() => {
    const layout = layoutOf(records, rules);
    const inferred = moved ? layoutOf(moved, rules) : layout;
    const [known, more] = [binaryBytesOf(layout), binaryBytesOf(inferred)];
    const isInferred = more.size > known.size && [...known].every((offset) => more.has(offset));
    // An FD that is ambiguous stays so, whatever is moved to it.
    if (isInferred) codingBy(layout, 'IBM-037', 'nothing');
    return { layout: isInferred ? inferred : layout, isInferred };
  });
}

/**
 * An FD often calls most of a record text, and leaves the fields to a copybook in WORKING-STORAGE. So the data set's
 * own layout is taken whenever it has all the packed and binary fields that the program knows of.
 */
export function codingOf(compiled: Compiled, stored: LayoutText | undefined, page: string): Coding {
  const own = ownLayoutOf(compiled);
  const byProgram =
    own instanceof RecordError
      ? own
      : orFault(() => codingBy(own.layout, page, 'text', own.isInferred ? WaryConverter : Converter));
  if (stored) {
    const layout = readLayout(stored);
    const known = binaryBytesOf(layout);
    const isUnsure = own instanceof RecordError || byProgram instanceof RecordError;
    if (isUnsure || [...binaryBytesOf(own.layout)].every((offset) => known.has(offset)))
      return codingBy(layout, page, 'nothing');
  }
  if (byProgram instanceof RecordError) throw byProgram;
  return byProgram;
}

export function conversionFault(error: RecordError, fileId: string): string {
  return `${fileId} is in EBCDIC, and ${error.message}. Give it a layout with opsframe dataset layout ${fileId} --copybook FILE, and a --rule for each kind of record, or write the rules into the program as * RULE: comments`;
}
