/** The options of IBM's compilers, from the step's PARM and from CBL and PROCESS cards. */
import { isEbcdic } from '../../../../lib/records/alphabets.ts';
import { codePage } from '../../../../lib/records/code-pages.ts';
import { RecordError } from '../../../../lib/records/format.ts';

export interface Options {
  ebcdicOrder: boolean;
  /** Of the data sets that the program makes. Empty for ASCII. */
  codePage: string;
  /** For GnuCOBOL. */
  flags: string[];
  warnings: string[];
  faults: string[];
}

/** The last of a kind that is given counts. */
const honoured: [kind: string, RegExp, flags: string[]][] = [
  ['truncation', /^TRUNC(\(STD\))?$/, ['-fbinary-truncate']],
  ['truncation', /^(NOTRUNC|TRUNC\((BIN|OPT)\))$/, []],
  ['quote', /^APOST$/, ['-fsingle-quote']],
  ['quote', /^Q(UOTE)?$/, []],
  ['ranges', /^SSR(ANGE)?(\(.*\))?$/, ['-fec=EC-BOUND']],
  ['ranges', /^NOSSR(ANGE)?$/, []],
];

/** These shape listings and object code, or ask for what is always so here. */
const withoutEffect = new RegExp(
  `^(${[
    '(NO)?(ADATA|AFP|ARCH|AWO|BLOCK0|BUF|BUFSIZE|CATALR|CLIST|COMPILE|C|COUNT|CSYNTAX|DATA|DBCS|DECK|D|DMAP|DUMP|DU|DYNAM|DYN)(\\(.*\\)|=.*)?',
    '(NO)?(EXIT|FASTSRT|FSRT|FLAG|F|FLAGE|FLAGW|FLAGMIG|FLAGSAA|FLAGSTD|FLOW|LANGLVL|LANGUAGE|LANG|LIB|LINECOUNT|LC|LIST|LVL)(\\(.*\\)|=.*)?',
    '(NO)?(MAP|NAME|NUMBER|NUM|OBJECT|OBJ|OFFSET|OFF|OPTIMIZE|OPT|OUTDD|PMAP|RENT|RES|RMODE|SEQUENCE|SEQ|SIZE|SZ|SOURCE|S)(\\(.*\\)|=.*)?',
    '(NO)?(SPACE\\d?|STATE|STXIT|SUPMAP|SXREF|SYMDMP|SYNTAX|TERMINAL|TERM|TEST|VBREF|VERB|VERBREF|VERBSUM|WORD|XREF|X)(\\(.*\\)|=.*)?',
    'ZWB|ADV|NOCMPR2|NOCURRENCY|NODATEPROC|NUMPROC\\(NOPFD\\)|INTDATE\\(ANSI\\)|(ARITH|AR)\\((EXTEND|E)\\)',
  ].join('|')})$`,
);

const differences: [RegExp, string][] = [
  [/^(ARITH|AR)\(/, 'intermediate results keep more than 30 digits, as under ARITH(EXTEND)'],
  [/^NUMPROC\(/, 'every valid sign counts, as under NUMPROC(NOPFD)'],
  [/^NOADV$/, "a record's first byte is printed, as under ADV"],
  [/^INTDATE\(/, 'integer dates count from 1601, as under INTDATE(ANSI)'],
];

function setCodePage(options: Options, name: string): void {
  try {
    options.codePage = isEbcdic(name) ? codePage(name).name : '';
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    options.faults.push(`option CODEPAGE: ${error.message}`);
  }
}

export function readOptions(texts: readonly string[], ebcdicOrder: boolean): Options {
  const options: Options = { ebcdicOrder, codePage: '', flags: [], warnings: [], faults: [] };
  const flags = new Map<string, string[]>();

  for (const option of texts
    .join()
    .toUpperCase()
    .match(/[^\s,(]+(\([^)]*\))?/g) ?? []) {
    const [, name, value = ''] = /^(\w+)\((.*)\)$/.exec(option) ?? [];
    const known = honoured.find(([, pattern]) => pattern.test(option));
    if (known) flags.set(known[0], known[2]);
    else if (name === 'CODEPAGE' || name === 'CP') setCodePage(options, value);
    else if (name === 'COLLSEQ' && /^(EBCDIC|ASCII|BINARY)$/.test(value))
      options.ebcdicOrder = value === 'EBCDIC';
    else if (name === 'COLLSEQ')
      options.faults.push(`option ${option}: write COLLSEQ(EBCDIC) or COLLSEQ(ASCII)`);
    else if (!withoutEffect.test(option)) {
      const instead = differences.find(([pattern]) => pattern.test(option))?.[1];
      options.warnings.push(
        `option ${option} is not honoured: ${instead ?? 'check that the program does not depend on it'}`,
      );
    }
  }
  options.flags = [...flags.values()].flat();
  return options;
}
