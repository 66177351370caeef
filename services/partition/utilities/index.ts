import { type BuiltInName, isBuiltIn } from '../../../lib/jcl/built-ins.ts';
import { type DosProgram, readDosProgram } from '../../../lib/librarian/dos-programs.ts';
import { readLibr } from '../../../lib/librarian/libr.ts';
import { readJobLoads } from '../../../lib/librarian/stored-jobs.ts';
import { labelLines } from '../files/displays.ts';
import { bimutil } from './bimutil.ts';
import { cobol } from './cobol.ts';
import { attention, erep, listVtoc } from './console-commands.ts';
import { ditto } from './ditto.ts';
import { fastCopy } from './fast-copy.ts';
import { hardcopy } from './hardcopy.ts';
import { idcams } from './idcams.ts';
import { clearDisk, deviceSupport, initializeDisk } from './initialize-disk.ts';
import { initializeTape } from './initialize-tape.ts';
import { runLibrarian } from './librarian.ts';
import { linkageEditor } from './linkage-editor.ts';
import { sort } from './sort.ts';
import type { Utility } from './step.ts';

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
  FCOPY: fastCopy,
  FASTCOPY: fastCopy,
  INTDK: initializeDisk,
  ICKDSF: deviceSupport,
  CLRDK: clearDisk,
  CLRDSK: clearDisk,
  SORT: sort,
  FCOBOL: cobol,
  IGYCRCTL: cobol,
  LNKEDT: linkageEditor,
  LSERV: (step) => step.print(labelLines(step.state)).then(() => 0),
  IDCAMS: idcams,
  LVTOC: listVtoc,
};

export function findUtility(name: string): Utility | undefined {
  const wanted = name.toUpperCase();
  return isBuiltIn(wanted) ? utilities[wanted] : undefined;
}
