import type { Kind } from '../../../../lib/automation/files/schema.ts';
import { type Choice, type Menu, showMenu } from '../dialogs/menu.ts';
import type { Session } from '../session.ts';
import { showFiles } from './definition-files.ts';
import { showImods, showRunningImods } from './imods.ts';
import type { PanelState } from './panel-commands.ts';

const imods: Choice = {
  key: 'R',
  name: 'IMODS',
  summary: 'REXX execs that actions and commands start',
  run: showImods,
};

function filesOf(kind: Kind, key: string, name: string, summary: string): Choice {
  return { key, name, summary, run: (session) => showFiles(session, kind) };
}

const initialization: Menu = {
  title: 'AO DEFINITIONS',
  help: 'Definitions stand in files. One file of each kind is loaded, and so in force; a filter is named by a profile.',
  choices: [
    filesOf('STARTUP', 'G', 'STARTUP', 'Auto pause, job summaries, archival'),
    filesOf('PFKEY', 'P', 'PFKEYS', 'The commands of PF keys'),
    filesOf('MSG', 'M', 'ACTIONS', 'What is done when a message comes'),
    filesOf('CMD', 'C', 'COMMANDS', 'Console commands, new or intercepted'),
    filesOf('ONLINE', 'O', 'ONLINE', 'Short names for commands'),
    filesOf('FILTER', 'F', 'FILTERS', 'What users see of the console'),
    imods,
  ],
};

const automation: Menu = {
  title: 'AO MAIN MENU',
  help: 'AO is automated operations: what the console does by itself.',
  choices: [
    {
      key: 'I',
      name: 'DEFINITIONS',
      summary: 'Actions, commands, keys, filters and start-up',
      run: (session, path) => showMenu(session, initialization, path),
    },
    imods,
    { key: 'A', name: 'ACTIVE', summary: 'The IMODs that are running', run: showRunningImods },
  ],
};

export const automationMenu = (session: Session, path: string): Promise<void> =>
  showMenu(session, automation, path);

const online: [key: string, name: string, summary: string, command: string][] = [
  ['C', 'CONSOLE', 'The current console', 'D C'],
  ['L', 'LOG', 'Earlier lines of the console', 'D L'],
  ['P', 'POWER', 'Select entries of a queue', 'SELECT'],
  ['J', 'JOBS', 'Partitions and their jobs', 'D S,J'],
  ['G', 'GETVIS', 'Storage in use', 'MAP GETVIS'],
  ['O', 'OPERATOR', 'The console, redisplayed by itself', 'OP'],
  ['K', 'KEYS', 'The commands of the PF keys', 'Q PF'],
  ['B', 'LIBLIST', 'Library search chains', 'LIBLIST'],
  ['I', 'LISTIO', 'Assignments', 'LISTIO'],
  ['Z', 'LSERV', 'Standard labels', 'LSERV'],
  ['W', 'VOLUME', 'Disks and tapes', 'VOLUME'],
  ['D', 'DEBUG', 'Processes, leases and locks', 'DEBUG'],
  ['S', 'SCTY', 'Users and profiles', 'SCTY'],
];

/** A choice that is a command ends the menus, so that its answer shows. */
export async function faqsMenu(panel: PanelState, path: string): Promise<void> {
  let chosen = '';
  const standsFor = ([key, name, summary, command]: (typeof online)[number]): Choice => ({
    key,
    name,
    summary,
    async run() {
      chosen = command;
    },
  });
  const isOver = (): boolean => chosen !== '';
  const onlineMenu: Menu = {
    title: 'FAQS ONLINE MENU',
    help: 'Each choice stands for a command.',
    choices: online.map(standsFor),
    isOver,
  };
  const menu: Menu = {
    title: 'FAQS MAIN MENU',
    help: 'MENU 2 P goes straight to the queues.',
    isOver,
    choices: [
      standsFor(['1', 'HELP', 'The commands of the console', 'HELP']),
      {
        key: '2',
        name: 'ONLINE',
        summary: 'Displays and queues',
        run: (session, rest) => showMenu(session, onlineMenu, rest),
      },
      standsFor(['3', 'END', 'Leave FAQS', 'END']),
      { key: '4', name: 'AO', summary: 'Automated operations', run: automationMenu },
    ],
  };
  await showMenu(panel.session, menu, path);
  await (chosen ? panel.enter(chosen) : panel.display.refresh());
}
