// The programs that `// EXEC` runs inside the partition. Only those that compile or link need the HOST right.

const builtIns = {
  LIBR: 'Defines libraries, and catalogs, lists, punches, copies, renames and deletes members',
  MAINT: 'Catalogs, deletes and renames members, in the words of DOS/VS',
  DSERV: 'Lists the directories of libraries',
  SSERV: 'Lists and punches source books',
  RSERV: 'Lists and punches object modules',
  CSERV: 'Lists and punches phases',
  PSERV: 'Lists and punches procedures',
  CORGZ: 'Copies members between libraries',
  BIMUTIL: "Runs the editor's commands, and backs up and restores members",
  EREP: 'Prints the recorder file of device errors',
  GSFAQSHC: 'Prints the hardcopy file: the log of the console',
  DTRIATTN: 'Enters the console command in its PARM',
  DTRIINIT: 'Loads cataloged jobs into the reader queue',
  DITTO: 'Copies between cards, tape, disk files and the printer',
  CDTP: 'Copies a file from cards to tape',
  CDDK: 'Copies a file from cards to disk',
  CDPP: 'Copies a file from cards to the printer or the punch',
  TPCD: 'Copies a file from tape to cards',
  TPTP: 'Copies a file from tape to tape',
  TPDK: 'Copies a file from tape to disk',
  TPPR: 'Copies a file from tape to the printer',
  DKCD: 'Copies a file from disk to cards',
  DKTP: 'Copies a file from disk to tape',
  DKDK: 'Copies a file from disk to disk',
  DKPR: 'Copies a file from disk to the printer',
  FCOPY: 'Copies a volume, and dumps a volume or a file to tape and restores it',
  FASTCOPY: 'The same as FCOPY',
  INTDK: 'Gives a disk an empty volume',
  ICKDSF: 'Gives a disk an empty volume, with its INIT command',
  CLRDK: 'Empties the file UOUT and its extents',
  CLRDSK: 'The same as CLRDK',
  INTTP: 'Initializes a tape with a volume label',
  SORT: 'Sorts, merges and copies files',
  IDCAMS: 'Defines, loads, copies, prints, lists and deletes clusters and files',
  FCOBOL: 'Compiles COBOL with GnuCOBOL',
  IGYCRCTL: 'The same as FCOBOL',
  COBOL: 'The same as FCOBOL',
  LNKEDT: 'Links what the job has compiled into a phase',
  LSERV: "Lists the job's labels",
  LVTOC: 'Lists the files of the volume on SYS004',
} as const;

export type BuiltInName = keyof typeof builtIns;

export function isBuiltIn(name: string): name is BuiltInName {
  return Object.hasOwn(builtIns, name);
}

const noProcessor =
  'Opsframe does not emulate the S/370 processor; build a Linux program and store it with `opsframe lib put`';
const supply = 'store a Linux program of this name with `opsframe lib put`';

const lacking: [names: string, remedy: string][] = [
  ['ASSEMBLY ASMA90 ESERV', noProcessor],
  ['PLIOPT IEL1AA RPGII FFORTRAN', `compile on Linux, and ${supply}`],
  ['PL/I', 'compile on Linux, store the program with `opsframe lib put`, and run it by its own name'],
  ['IESINSRT DTSUTIL MSHP', supply],
];

/** VSE's programs that Opsframe does not have, each with what to do instead. A site may supply its own. */
export const lackingPrograms: ReadonlyMap<string, string> = new Map(
  lacking.flatMap(([names, remedy]) => names.split(' ').map((name) => [name, remedy] as const)),
);
