import { type Choice, type Menu, showMenu } from '../dialogs/menu.ts';
import type { Session } from '../session.ts';
import { showFiles } from './definition-files.ts';
import { showImods, showRunningImods } from './imods.ts';
import type { Desk } from './panel-commands.ts';

const imods: Choice = {
  key: 'R',
  name: 'IMODS',
  summary: 'REXX execs that actions and commands start',
  run: showImods,
};

const initialization: Menu = {
  title: 'AO DEFINITIONS',
  help: 'Definitions stand in files. One file of each kind is loaded, and so in force; a filter is named by a profile.',
  choices: [
    {
      key: 'G',
      name: 'STARTUP',
      summary: 'Auto pause, job summaries, archival',
      run: (session) => showFiles(session, 'STARTUP'),
    },
    {
      key: 'P',
      name: 'PFKEYS',
      summary: 'The commands of PF keys',
      run: (session) => showFiles(session, 'PFKEY'),
    },
    {
      key: 'M',
      name: 'ACTIONS',
      summary: 'What is done when a message comes',
      run: (session) => showFiles(session, 'MSG'),
    },
    {
      key: 'C',
      name: 'COMMANDS',
      summary: 'Console commands, new or intercepted',
      run: (session) => showFiles(session, 'CMD'),
    },
    {
      key: 'O',
      name: 'ONLINE',
      summary: 'Short names for commands',
      run: (session) => showFiles(session, 'ONLINE'),
    },
    {
      key: 'F',
      name: 'FILTERS',
      summary: 'What users see of the console',
      run: (session) => showFiles(session, 'FILTER'),
    },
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
export async function faqsMenu(desk: Desk, path: string): Promise<void> {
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
  await showMenu(desk.session, menu, path);
  await (chosen ? desk.enter(chosen) : desk.display.refresh());
}
