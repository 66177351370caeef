import { type BuiltInName, isBuiltIn } from '../../../lib/jcl/built-ins.ts';
import { cobol } from '../cobol/compiler.ts';
import { linkageEditor } from '../cobol/linkage-editor.ts';
import { labelLines } from '../files/displays.ts';
import { bimutil } from './bimutil/bimutil.ts';
import { attention, erep, listVtoc } from './console-commands.ts';
import { fastCopy } from './disks/fast-copy.ts';
import { clearDisk, deviceSupport, initializeDisk } from './disks/initialize-disk.ts';
import { fileToFile } from './file-to-file/file-to-file.ts';
import { hardcopy } from './hardcopy.ts';
import { idcams } from './idcams/idcams.ts';
import { runLibrarian } from './librarian/actions.ts';
import { type DosProgram, readDosProgram } from './librarian/language/dos-programs.ts';
import { readLibr } from './librarian/language/libr/reader.ts';
import { readJobLoads } from './librarian/language/stored-jobs.ts';
import { sort } from './sort/sort.ts';
import type { Utility } from './step.ts';
import { ditto } from './tapes/ditto.ts';
import { initializeTape } from './tapes/initialize-tape.ts';

function front(program: DosProgram): Utility {
  return (step) => runLibrarian(step, readDosProgram(program, step));
}

const utilities: Record<BuiltInName, Utility> = {
  LIBR: (step) => runLibrarian(step, readLibr(step.input, step.parm)),
  MAINT: front('MAINT'),
  DSERV: front('DSERV'),
  SSERV: front('SSERV'),
  RSERV: front('RSERV'),
  CSERV: front('CSERV'),
  PSERV: front('PSERV'),
  CORGZ: front('CORGZ'),
  BIMUTIL: bimutil,
  EREP: erep,
  GSFAQSHC: hardcopy,
  DTRIATTN: attention,
  DTRIINIT: (step) => runLibrarian(step, readJobLoads(step.input, step.parm)),
  INTTP: initializeTape,
  DITTO: ditto,
  CDTP: fileToFile('card', 'tape'),
  CDDK: fileToFile('card', 'disk'),
  CDPP: fileToFile('card', 'printer'),
  TPCD: fileToFile('tape', 'card'),
  TPTP: fileToFile('tape', 'tape'),
  TPDK: fileToFile('tape', 'disk'),
  TPPR: fileToFile('tape', 'printer'),
  DKCD: fileToFile('disk', 'card'),
  DKTP: fileToFile('disk', 'tape'),
  DKDK: fileToFile('disk', 'disk'),
  DKPR: fileToFile('disk', 'printer'),
  FCOPY: fastCopy,
  FASTCOPY: fastCopy,
  INTDK: initializeDisk,
  ICKDSF: deviceSupport,
  CLRDK: clearDisk,
  CLRDSK: clearDisk,
  SORT: sort,
  FCOBOL: cobol,
  IGYCRCTL: cobol,
  COBOL: cobol,
  LNKEDT: linkageEditor,
  LSERV: (step) => step.print(labelLines(step.state)).then(() => 0),
  IDCAMS: idcams,
  LVTOC: listVtoc,
};

export function findUtility(name: string): Utility | undefined {
  const wanted = name.toUpperCase();
  return isBuiltIn(wanted) ? utilities[wanted] : undefined;
}
