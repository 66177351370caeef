// In a directory, a line command acts on what its line names. That is read from the text, from the line and the
// nearest heading above it, so it works in a display that a procedure has rebuilt too.

interface Directory {
  readonly heading: RegExp;
  readonly row: RegExp;
  /** By line command. `$0` is the heading's group, and `$1` onwards are the row's. */
  readonly commands: Readonly<Record<string, string>>;
}

const name = '([\\w$#@-]+)';
const memberRow = new RegExp(`^(?!MEMBER +TYPE)${name} +${name}(?: |$)`);

const onMember = (member: string): Record<string, string> => ({
  E: `EDIT ${member}`,
  L: `LIST ${member}`,
  T: `DISPLAY ${member}`,
  S: `SUBMIT ${member}`,
  X: `EXECUTE ${member}`,
  Q: `INQUIRE ${member}`,
  H: `HISTORY ${member}`,
  P: `PURGE ${member}`,
});

const directories: Directory[] = [
  {
    heading: /^(?:DIRECTORY DISPLAY +SUB)?LIBRARY=([\w$#@.-]+)/,
    row: memberRow,
    commands: onMember('$0.$1.$2'),
  },
  { heading: /^PURGED FROM ([\w$#@.-]+)/, row: memberRow, commands: { R: 'RECOVER $0.$1.$2' } },
  {
    heading: /^LIBRARY +OWNER/,
    row: /^([\w$#@.-]+) /,
    commands: { L: 'LIBRARY $1', Q: 'INQUIREL $1', A: 'ATTACH $1' },
  },
  {
    heading: /^SCAN FOR /,
    row: /^([\w$#@.-]+) +(\d+):/,
    commands: { E: 'EDIT $1;POSITION $2', L: 'LIST $1;POSITION $2', T: 'DISPLAY $1;POSITION $2' },
  },
  {
    heading: /^HISTORY OF ([\w$#@.-]+)/,
    row: /^(\d+) /,
    commands: { L: 'LIST $0,$1', C: 'COMPARE $0,$1', R: 'RECOVER $0,$1' },
  },
  {
    heading: /^QUE +NAME +NUMBER/,
    row: /^(RDR|LST|PUN|XMT) +([\w$#@-]+) +(\d+) /,
    commands: { L: 'LISTP $1,$2,$3', H: 'HOLDP $1,$2,$3', R: 'RELEASEP $1,$2,$3', P: 'PURGEP $1,$2,$3' },
  },
  { heading: /^VOLID +CUU/, row: /^([\w$#@]+) /, commands: { L: 'VTOC $1' } },
  { heading: /^NAME +TYPE +#XTNT/, row: /^([\w$#@.-]+) /, commands: { L: 'LISTCAT $1' } },
  {
    heading: /^NUMBER +STATUS +FROM/,
    row: /^(\d+) /,
    commands: { L: 'OPEN $1', O: 'OPEN $1', P: 'PURGEQ $1' },
  },
  { heading: /^NOTE +DAY/, row: /^(\d+) /, commands: { P: 'PURGEN $1' } },
];

/** The commands that a line command stands for, if its line names something that takes it. */
export function commandsForLine(lines: readonly string[], line: number, command: string): string | undefined {
  for (let above = line - 2; above >= 0; above--) {
    const text = lines[above] ?? '';
    const directory = directories.find(({ heading }) => heading.test(text));
    if (!directory) continue;

    const { heading, row, commands } = directory;
    const parts = row.exec(lines[line - 1] ?? '');
    const letter = command.toUpperCase().replace(/^I$/, 'L');
    if (!parts || !Object.hasOwn(commands, letter)) return undefined;
    parts[0] = heading.exec(text)?.[1] ?? '';
    return commands[letter]?.replace(/\$(\d)/g, (_, index: string) => parts[Number(index)] ?? '');
  }
  return undefined;
}
