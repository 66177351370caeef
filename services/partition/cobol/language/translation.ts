/** The two steps of ours around GnuCOBOL's translation of a program to C. */
import type { Compiled } from '../files/opening.ts';
import { declaredNames, entriesOf, fileRecordsOf } from './declarations.ts';
import { noteDifferences } from './differences.ts';
import { Program } from './edits.ts';
import { refuseRankedGroups } from './group-order.ts';
import { collateAsEbcdic, mendHeadings } from './headings.ts';
import type { Options } from './options.ts';
import { rewriteStatements } from './statements.ts';

/** GnuCOBOL reserves these, and one or all of IBM's compilers do not. A program that declares one gets it. */
const freeWords = new Set(
  `ABSENT ALIGNED ALLOCATE ALPHABET ANY ANYCASE AS AUTOMATIC B-AND B-NOT B-OR B-XOR BASED BIT BOOLEAN C CHAIN CHAINING CLASS
  COL COLOR COLS COLUMNS COMMAND-LINE COMMIT COMMON CONDITION CONSTANT CONTENT CONTINUE CONVERTING CRT CURSOR DATA-POINTER
  DAY-OF-WEEK DEFAULT DESTROY DOUBLE EC ECHO END-ACCEPT END-CHAIN END-DISPLAY END-READ END-WRITE END-SEARCH END-START
  ENVIRONMENT-NAME ENVIRONMENT-VALUE EO ESCAPE EVALUATE EVENT EXCLUSIVE EXHIBIT FACTORY FALSE FILE-ID FIXED FLOAT FLOATING
  FONT FORMAT FREE FUNCTION-ID GET HANDLE IDENTIFIED IGNORE INITIALIZE INQUIRE INTERFACE KEPT LEFT-JUSTIFY LEFTLINE LIKE
  LOCALE MANUAL MENU METHOD MINUS MODIFY NESTED NEW NO-ECHO NOTHING NUMBERS OBJECT ONLY OPTIONS ORDER OTHER OVERLINE
  OVERRIDE PADDING PHYSICAL POS PRESENT PRIORITY PROMPT PROPERTY PROTOTYPE PURGE RAISE RAISING REFERENCE RESUME RETRY
  REVERSE RIGHT-JUSTIFY ROLLBACK SCREEN SHARING SIGNED SOURCES SPACE-FILL SUBWINDOW SYSTEM-DEFAULT SYSTEM-OFFSET TEST THREAD
  THREADS TRAILING-SIGN TRANSFORM TRUE TYPEDEF UNIVERSAL UNLOCK UNSIGNED UPDATE USER-DEFAULT VAL-STATUS VALID VALIDATE
  VALIDATE-STATUS VARIANT WAIT WINDOW`.split(/\s+/),
);

/** Where the result of a function that IBM computes in floating point enters an expression. */
const floatingFunction =
  /cob_decimal_set_field(?= \(\w+, cob_intr_(a?cos|a?sin|a?tan|annuity|exp|log|mean|median|midrange|numval|present_value|random|rem|sqrt|standard_deviation|variance))/g;

export interface Adapted {
  readonly text: string;
  /** The first program's name. */
  readonly entry: string;
  readonly flags: string[];
  readonly files: Map<string, Compiled>;
  readonly warnings: string[];
  readonly faults: string[];
}

/** `source` has been through GnuCOBOL's preprocessor. */
export function adapt(
  source: string,
  { ebcdicOrder, codePage }: Pick<Options, 'ebcdicOrder' | 'codePage'>,
  rules: string[] = [],
): Adapted {
  const program = new Program(source);
  const entries = entriesOf(program);
  const declared = declaredNames(program, entries);
  const headings = mendHeadings(program);
  for (const heading of headings) if (ebcdicOrder && !heading.isNested) collateAsEbcdic(program, heading);
  if (ebcdicOrder) refuseRankedGroups(program, entries, declared);
  rewriteStatements(program, declared);
  noteDifferences(program, declared);

  const files = [...fileRecordsOf(program, entries)].map(([name, records]): [string, Compiled] => [
    name,
    { ...records, rules, ebcdicOrder, codePage },
  ]);
  return {
    text: program.text,
    entry: headings[0]?.name ?? '',
    flags: [
      ...[...declared].filter((name) => freeWords.has(name)).map((name) => `-fnot-reserved=${name}`),
      // GnuCOBOL would compare two literals while it compiles, in ASCII's order.
      ...(ebcdicOrder ? ['-fno-constant-folding'] : []),
    ],
    files: new Map(files),
    warnings: program.warnings,
    faults: program.faults,
  };
}

export function cString(text: string): string {
  const escaped = Buffer.from(text)
    .toString('latin1')
    .replace(/[^\w .,:()-]/g, (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return `"${escaped}"`;
}

/** Ties the C that GnuCOBOL has written to runtime/program.h. Undefined if it has not the form that we know. */
export function withRuntime(code: string, files: Adapted['files']): string | undefined {
  const storage = /^#include "[^"]*\.c\.h"$/m;
  if (!storage.test(code)) return undefined;
  return code
    .replace(/"(?:[^"\\\n]|\\.)*"|&f_\d+\b|\bcob_ascii_ebcdic\b/g, (found) => {
      if (found.startsWith('"')) return found;
      return found.startsWith('&') ? `opsframe_mended (${found})` : 'opsframe_ebcdic_order';
    })
    .replace(/(->select_name = )\(const char \*\)("[^"]*")/g, (found, assignment: string, name: string) => {
      const file = files.get(name.slice(1, -1).toUpperCase());
      return file ? `${assignment}opsframe_described (${name}, ${cString(JSON.stringify(file))})` : found;
    })
    .replace(floatingFunction, 'opsframe_set_floating')
    .replace(storage, '$&\n#include "program.h"');
}
