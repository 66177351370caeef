// The editor's variables: SIB for the terminal, TXM for a member, SSD for the session, PWR for the last job.
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { type SystemVariables, valueLengthMax } from '../../../lib/editing/variables.ts';
import { jobNameFor } from '../../../lib/jcl/names.ts';
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import type { Settings } from '../libraries/records.ts';
import type { Terminal } from '../sessions/terminal.ts';

const computed: Record<string, (terminal: Terminal) => string | number | undefined> = {
  SIBRETCD: ({ outcome }) => outcome.code,
  SIBMSG: ({ outcome }) => outcome.message,
  SIBUSER: ({ principal }) => principal.name,
  SIBTERM: ({ workspace }) => workspace.name,
  SIBDATE: (terminal) => terminal.timeText().slice(0, 10),
  SIBTIME: (terminal) => terminal.timeText().slice(11),
  SSDTYPE: ({ current }) => current?.kind,
  SSDSZLN: (terminal) => (terminal.current ? terminal.lines.length : 0),
  SSDLINE: ({ current }) => current?.line ?? 0,
  SSDTEXT: (terminal) => terminal.current && terminal.lines[terminal.current.line - 1],
  PWRJNAME: ({ record }) => record.job?.name,
  PWRJNUM: ({ record }) => record.job && formatJobNumber(record.job.number),
  MMP16KUS: () => Math.ceil(process.memoryUsage().heapUsed / 16_384),
};

const settable = ['TXMLIB', 'TXMMEM', 'TXMTYPE', 'TXMPATH', 'TXMATTR', 'TXMTITLE', 'TXMJNAME', 'PPDKEY'];

export const systemVariableNames = [...settable, ...Object.keys(computed)];

export function systemVariables(terminal: Terminal): SystemVariables {
  return {
    get(name) {
      if (Object.hasOwn(computed, name)) return String(computed[name]?.(terminal) ?? '');
      return settable.includes(name) ? (terminal.shared.get(name) ?? '') : undefined;
    },
    set(name, value) {
      if (!settable.includes(name)) throw wrong(`${name} can only be read. Use a variable of your own.`);
      terminal.shared.set(
        name,
        name.startsWith('TXM') && name !== 'TXMTITLE'
          ? value.trim().toUpperCase()
          : value.slice(0, valueLengthMax),
      );
    },
  };
}

export function describeMember({ shared }: Terminal, name: MemberName, { attribute, title }: Settings): void {
  const values = {
    TXMLIB: name.sublibrary,
    TXMMEM: name.name,
    TXMTYPE: name.type,
    TXMPATH: fullName(name),
    TXMATTR: attribute,
    TXMTITLE: title,
    TXMJNAME: jobNameFor([name.name]),
  };
  for (const [variable, value] of Object.entries(values)) shared.set(variable, value);
}
