import type { Command } from 'commander';
import { Refusal } from '../../lib/platform/refusal.ts';
import { writeBytes } from '../../lib/terminal/output.ts';
import { commandsOf, createProgram } from '../table/program.ts';

const preambles = new Map([
  ['bash', ''],
  // A plain zsh has not started its completion system, on which the emulation of bash's stands.
  [
    'zsh',
    '(( $+functions[compdef] )) || { autoload -U compinit && compinit -i; }\nautoload -U +X bashcompinit && bashcompinit\n',
  ],
]);

function caseOf([path, command]: [string, Command]): string {
  const help = command.createHelp();
  const names = help.visibleCommands(command).map((each) => each.name());
  const flags = help.visibleOptions(command).flatMap(({ long }) => long ?? []);
  return `    '${path}') names='${names.join(' ')}' flags='${flags.join(' ')}' ;;`;
}

/** Where it has nothing to offer, the shell offers file names. */
export async function completion(shell: string): Promise<void> {
  const preamble = preambles.get(shell);
  if (preamble === undefined) throw new Refusal('INVALID_ARGUMENT', 'Name the shell: bash or zsh.');
  const program = createProgram();
  await writeBytes(`${preamble}_opsframe_offers() {
  case $1 in
${[caseOf(['', program]), ...commandsOf(program).map(caseOf)].join('\n')}
    *) return 1 ;;
  esac
}
_opsframe() {
  local names flags word at= typed=\${COMP_WORDS[COMP_CWORD]}
  _opsframe_offers ''
  for word in "\${COMP_WORDS[@]:1:$((COMP_CWORD - 1))}"; do
    _opsframe_offers "$at$word" || { names=; break; }
    at="$at$word "
  done
  [[ $typed == -* ]] && names=$flags
  COMPREPLY=($(compgen -W "$names" -- "$typed"))
}
complete -o default -F _opsframe opsframe
`);
}
