// LIBR's ON, GOTO and labels, which decide the commands that are passed over.
import { comparatorOf, verdicts } from '../../../../../../lib/jcl/comparators.ts';
import { refuse } from '../input.ts';

const endOfInput = '$EOJ';
const rulesMax = 30;

const gotoForm = /^GOTO ([A-Z0-9$#@_]{1,8})$/;
const onForm =
  /^ON \$RC ?([=¬^!<>]+|[A-Z]{2}) ?(\d{1,4}) (?:GOTO ([A-Z0-9$#@_]{1,8})|CONT(?:I|IN|INU|INUE)?)$/;

const normalized = (text: string): string => text.toUpperCase().replace(/\s+/g, ' ');

/** The name on a `/. label` card. */
export function labelOf(text: string): string | undefined {
  return /^\/\.\s*(\S*)/.exec(text)?.[1]?.toUpperCase();
}

export class LibrFlow {
  /** Commands are passed over up to this label. */
  wanted: string | undefined;

  /** Without a label, the next command runs. */
  private readonly rules: { fits(returnCode: number): boolean; label?: string }[] = [];

  get ended(): boolean {
    return this.wanted === endOfInput;
  }

  reach(label: string): void {
    if (label === this.wanted) this.wanted = undefined;
  }

  goTo(text: string): void {
    this.wanted =
      gotoForm.exec(normalized(text))?.[1] ??
      refuse('GOTO is not understood, so LIBR reads no further. The form is: GOTO label|$EOJ');
  }

  on(text: string): void {
    const [, spelling = '', value, label] = onForm.exec(normalized(text)) ?? [];
    const comparator =
      comparatorOf(spelling) ??
      refuse(
        'ON is not understood, so LIBR reads no further. The form is: ON $RC =|¬=|<|>|<=|>= n GOTO label|CONTINUE',
      );
    if (this.rules.length >= rulesMax)
      refuse(`A step has at most ${rulesMax} ON commands, so LIBR reads no further. Split it.`);
    this.rules.push({ fits: (returnCode) => verdicts[comparator](returnCode - Number(value)), label });
  }

  /** The latest ON that fits decides. */
  afterCommand(returnCode: number): void {
    this.wanted = this.rules.findLast(({ fits }) => fits(returnCode))?.label;
  }
}
