/** A deck of one job that runs a script, with the given JECL operands. */
export function shellDeck(name: string, script: string, operands = ''): string {
  const jecl = `* $$ JOB JNM=${name}${operands && `,${operands}`}`;
  return `${jecl}\n// JOB ${name}\n// EXEC SHELL\n${script}\n/*\n/&\n* $$ EOJ\n`;
}

/** A script that runs until the file exists. */
export function untilExists(file: string): string {
  return `until [ -e '${file}' ]; do sleep 0.05; done`;
}
