import { browseLog } from './canzlog/browse.ts';
import { type Menu, showMenu } from './dialogs/menu.ts';
import { edit } from './editor/full-screen.ts';
import { operate } from './faqs/console.ts';
import { schedule } from './scheduler/menus.ts';
import type { Session } from './session.ts';

const menu: Menu = {
  title: 'OPSFRAME MAIN MENU',
  help: 'What follows the choice is its first command, as in 2 EDIT PAY.WEEKLY. Anything else is a command for the console.',
  leaving: 'Sign off',
  choices: [
    { key: '1', name: 'FAQS', summary: 'The console, queues, automation and security', run: operate },
    { key: '2', name: 'BIMEDIT', summary: 'Libraries, the editor, mail and the calendar', run: edit },
    { key: '3', name: 'VMSCHED', summary: 'Scheduled requests', run: schedule },
    { key: '4', name: 'CANZLOG', summary: 'Search and print the log', run: browseLog },
  ],
  otherwise: operate,
};

export function mainMenu(session: Session, firstCommand: string): Promise<void> {
  return showMenu(session, menu, firstCommand, true);
}
