/** By custom, a deck's return code up to this one is a warning. A host command has no warnings: any code but 0 is a failure. */
export const warningCodeMax = 4;

/** The one rule for every display. The spool's failures.lua applies it too. */
export function verdictOf(returnCode: number, isCommand = false): 'OK' | 'WARNING' | 'FAILED' {
  if (returnCode === 0) return 'OK';
  return returnCode <= warningCodeMax && !isCommand ? 'WARNING' : 'FAILED';
}
