// What a COBOL program is told of its job: its switches, its date and its PARM.
import type { Step } from '../../../lib/jcl/index.ts';

const runTimeOption =
  /^(NO)?(ABPERC|ABTERMENC|AIXBLD|ALL31|ANYHEAP|ARGPARSE|BELOWHEAP|CBLOPTS|CBLPSHPOP|CHECK|COUNTRY|DEBUG|DEPTHCONDLMT|ENVAR|ERRCOUNT|EXECOPS|HEAP|HEAPCHK|LIBSTACK|MSGFILE|MSGQ|NATLANG|RETZERO|RPTOPTS|RPTSTG|RTEREUS|SSRANGE|STACK|STAE|STORAGE|TERMTHDACT|TEST|TRACE|TRAP|UPSI|USRHDLR|XUFLOW)(\(.*\))?$/i;

/** Language Environment's options follow the last slash. If anything else does, as in a date, all is the program's. */
export function splitParm(parm: string): { text: string; upsi: string | undefined } {
  const slash = parm.lastIndexOf('/');
  const options = parm.slice(slash + 1).match(/[^\s,(]+(\([^)]*\))?|\(/g) ?? [];
  if (slash < 0 || !options.every((option) => runTimeOption.test(option)))
    return { text: parm, upsi: undefined };
  return { text: parm.slice(0, slash), upsi: /UPSI\(([01]{1,8})\)/i.exec(options.join())?.[1] };
}

/** `given` are the job's own variables, which these do not replace. */
export function cobolVariables(
  { state, statement }: Step,
  zone: string,
  given: Record<string, string>,
): string[] {
  const { text, upsi = state.upsi } = splitParm(statement.parm ?? '');
  const variables = [
    ['OPSFRAME_COBOL_PARM', text],
    ['TZ', zone],
    ...[...upsi].map((bit, index) => [`COB_SWITCH_${index}`, bit === '1' ? 'ON' : 'OFF']),
    ...(state.date ? [['COB_CURRENT_DATE', state.date.replaceAll('-', '/')]] : []),
    ...(state.options.DATE === 'DMY' ? [['OPSFRAME_COBOL_DAY_FIRST', '1']] : []),
  ];
  return variables.filter(([name = '']) => !(name in given)).map((variable) => variable.join('='));
}
