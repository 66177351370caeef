// The table of VSE job control statements and commands.
import { readExec } from './exec.ts';
import { isJobName, jobNameRule } from './names.ts';
import type { OperandField } from './operand-field.ts';
import { excerpt, type Problems } from './problems.ts';
import type { Meaning } from './statement.ts';
import type { Verb } from './verb.ts';

function readJob(field: OperandField, problems: Problems): Meaning {
  const name = field.text.split(',', 1)[0]?.toUpperCase() ?? '';
  if (!isJobName(name)) {
    const cause = name === '' ? 'the job has no name' : `"${excerpt(name)}" is not a job name`;
    problems.error(field.pieces[0], `${cause}; write ${jobNameRule} after // JOB`);
  }
  return { kind: 'job', name };
}

/** Options about S/370 storage dumps, and LOG, which asks for what every listing has. */
const optionsWithoutMeaning = /^(LOG|(NO)?(SYS)?DUMP|PARTDUMP|(NO)?DSPDUMP|(NO)?FASTTR)$/;

function readOption(field: OperandField): Meaning {
  const options = field.text.toUpperCase().split(',');
  const other = options.find((option) => !optionsWithoutMeaning.test(option));
  if (other === undefined) return { kind: 'inert' };
  return { kind: 'unsupported', feature: `OPTION ${excerpt(other.replace(/=.*/, ''))}`.trimEnd() };
}

function unsupported(help: string, names: string): Record<string, Verb> {
  const entry = (feature: string): Verb => ({ help, read: () => ({ kind: 'unsupported', feature }) });
  return Object.fromEntries(names.split(' ').map((name) => [name, entry(name)]));
}

export const jobControlVerbs: Readonly<Record<string, Verb>> = {
  JOB: { help: 'Starts a job', needsSlashes: true, freeText: true, read: readJob },
  EXEC: { help: 'Runs a program as a step of the job', needsSlashes: true, read: readExec },
  PAUSE: {
    help: 'Shows its text and waits for the operator',
    freeText: true,
    read: () => ({ kind: 'pause' }),
  },
  OPTION: { help: 'Sets options for the job', read: readOption },
  LBLTYP: { help: 'Reserves storage for labels; no meaning here', read: () => ({ kind: 'inert' }) },
  SETPFIX: { help: 'Limits fixed pages; no meaning here', read: () => ({ kind: 'inert' }) },

  ...unsupported('Conditions, symbols and procedures', 'IF ON GOTO SETPARM PROC OVEND'),
  ...unsupported('Settings of the job', 'UPSI DATE ZONE ID PWR SET STDOPT LOG NOLOG RSTRT JCLEXIT'),
  ...unsupported('Devices', 'ASSGN RESET CLOSE MTC LISTIO DVCDN DVCUP SETPRT UCS LFCB LUCB KEKL VDISK ROD'),
  ...unsupported('File labels', 'DLBL EXTENT TLBL VOL DLAB XTENT TPLAB'),
  ...unsupported('Libraries', 'LIBDEF LIBDROP LIBLIST LIBSERV'),
  ...unsupported('The linkage editor', 'ACTION PHASE INCLUDE ENTRY MODE CATALR'),
  ...unsupported('Partitions', 'ALLOC ALLOCR SIZE MAP PRTY NPGR START STOP BATCH UNBATCH HOLD CANCEL'),
  ...unsupported('The system', 'SYSDEF QUERY MSECS IGNORE'),
};
