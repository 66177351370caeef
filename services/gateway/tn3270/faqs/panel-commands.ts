// The commands that the console panel obeys itself. Any other goes to the console.
import { report } from '../dialogs/browse.ts';
import { type Session, wrong } from '../session.ts';
import { showFiles } from './definition-files.ts';
import type { Display } from './display.ts';
import { automationMenu, faqsMenu } from './menus.ts';
import { showActive } from './output.ts';
import { selectEntries, showQueue } from './queues.ts';
import { securityMenu } from './security.ts';

export interface PanelState {
  readonly session: Session;
  readonly display: Display;
  /** 0 outside operator mode. */
  redisplaySeconds: number;
  isOver: boolean;
  enter(text: string): Promise<void>;
  openLine(prefix: string): Promise<void>;
  recall(): void;
  listKeys(): string[];
}

interface PanelCommand {
  readonly syntax: string;
  readonly summary: string;
  readonly form: RegExp;
  /** It shows other panels, so the console is stale afterwards. */
  readonly leaves?: boolean;
  run(panel: PanelState, ...operands: (string | undefined)[]): unknown;
}

const operatorDisplays: Record<string, string> = { C: 'D C', S: 'D S,S', W: 'D S,W', J: 'D S,J' };

function operatorMode(panel: PanelState, letter = '', operand = ''): Promise<void> {
  const { seconds = 4, secondsMin = 2 } = panel.session.visitor?.login?.profile?.redisplay ?? {};
  const wanted = operand.toUpperCase() === 'OFF' ? 0 : Number(operand || seconds);
  if (!Number.isInteger(wanted) || wanted > 99 || (wanted < secondsMin && operand.toUpperCase() !== 'OFF'))
    throw wrong(`Your profile allows a redisplay every ${secondsMin} to 99 seconds.`);
  panel.redisplaySeconds = wanted;
  return panel.display.refresh([], operatorDisplays[letter.toUpperCase()]);
}

export const panelCommands: readonly PanelCommand[] = [
  {
    syntax: 'D C, D S,S|W|J',
    summary: 'The console: alone, or with the partitions',
    form: /^D(?:ISPLAY)?\s+([CS](?:[\s,].*)?)$/i,
    run: ({ display }, operands = '') => display.refresh([], `D ${operands.toUpperCase()}`),
  },
  {
    syntax: "D L[,id][,'text'], D F",
    summary: 'Back and forward in the log; Enter returns',
    form: /^D(?:ISPLAY)?\s+([LF](?:[\s,].*)?)$/i,
    run: ({ display }, operands = '') => display.page(`D ${operands.toUpperCase()}`),
  },
  {
    syntax: 'OP[C|S|W|J][=n], OP OFF',
    summary: 'Redisplays every n seconds',
    form: /^OP([CSWJ])?(?:\s+(OFF)|\s*=\s*(\S+))?$/i,
    run: (panel, letter, off, seconds) => operatorMode(panel, letter, off ?? seconds),
  },
  {
    syntax: 'SCROLL',
    summary: 'Lets the partitions take turns, or stops that',
    form: /^SCROLL$/i,
    run({ display, session }) {
      display.scrolls = !display.scrolls;
      session.say(`SCROLL is ${display.scrolls ? 'on' : 'off'}.`);
    },
  },
  {
    syntax: 'CURSOR [command]',
    summary: 'A command line at the cursor: PF13, PF14 for MSG',
    form: /^CURSOR(?:\s+(.*))?$/i,
    run: (panel, prefix = '') => panel.openLine(prefix),
  },
  {
    syntax: 'D RDR|LST|PUN|XMT[,name]',
    summary: 'A queue, with line commands',
    form: /^D\s+(RDR|LST|PUN|XMT)(?:,(?!(?:ALL|FREE|HOLD|LOCAL|RJE)$)([A-Z$#@][\w$#@]+\*?))?$/i,
    leaves: true,
    run: ({ session }, queue = '', name = '') => showQueue(session, { queue, name }),
  },
  {
    syntax: 'SELECT',
    summary: 'The panel that selects queue entries',
    form: /^SELECT$/i,
    leaves: true,
    run: ({ session }) => selectEntries(session),
  },
  {
    syntax: 'D ACT,id',
    summary: "A running job's output",
    form: /^D\s+ACT,(\w+)$/i,
    leaves: true,
    run: ({ session }, partition = '') => showActive(session, partition.toUpperCase()),
  },
  {
    syntax: 'MENU [path]',
    summary: 'The menus',
    form: /^MENU(?:\s+(.*))?$/i,
    run: (panel, path = '') => faqsMenu(panel, path),
  },
  {
    syntax: 'AO [path]',
    summary: 'Automation; AO I.M is the files of actions',
    form: /^AO(?:\s+([A-Z](?:[.\s][A-Z])*))?$/i,
    leaves: true,
    run: ({ session }, path = '') => automationMenu(session, path),
  },
  {
    syntax: 'SCTY',
    summary: 'Users and profiles',
    form: /^SCTY(?:\s+(.*))?$/i,
    leaves: true,
    run: ({ session }, path = '') => securityMenu(session, path),
  },
  {
    syntax: 'FILTER',
    summary: 'The filters of the console',
    form: /^FILTER$/i,
    leaves: true,
    run: ({ session }) => showFiles(session, 'FILTER'),
  },
  { syntax: 'RECALL', summary: 'An earlier command', form: /^RECALL$/i, run: (panel) => panel.recall() },
  {
    syntax: 'Q PF',
    summary: 'Lists the keys',
    form: /^Q(?:UERY)?\s+PF$/i,
    run: (panel) => report(panel.session, 'PF KEYS', panel.listKeys()),
  },
  {
    syntax: 'END',
    summary: 'Leaves FAQS',
    form: /^(?:END|EXIT|QUIT)$/i,
    run(panel) {
      panel.isOver = true;
    },
  },
];

export const panelHelp: string = [
  'Type a console command, or a reply after its id. HELP lists the commands of the console. These belong to this panel:',
  '',
  ...panelCommands.map(({ syntax, summary }) => `${syntax.padEnd(26)}${summary}`),
].join('\n');
