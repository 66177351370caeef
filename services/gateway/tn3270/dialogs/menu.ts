import type { PanelField } from '../panel.ts';
import { type Session, wrong } from '../session.ts';

export interface Choice {
  readonly key: string;
  readonly name: string;
  readonly summary: string;
  /** `rest` is what followed the choice on the command line. */
  run(session: Session, rest: string): Promise<unknown>;
}

export interface Menu {
  readonly title: string;
  readonly help: string;
  readonly choices: readonly Choice[];
  /** What PF3 is called. */
  readonly leaving?: string;
  isOver?(): boolean;
  otherwise?(session: Session, command: string): Promise<unknown>;
}

function choose(session: Session, menu: Menu, command: string): Promise<unknown> {
  const [, word = '', rest = ''] = /^([^\s.]*)[\s.]*(.*)$/.exec(command) ?? [];
  const given = word.toUpperCase();
  const choice = menu.choices.find(
    ({ key, name }) => key === given || (given.length > 2 && name.startsWith(given)),
  );
  if (choice) return choice.run(session, rest);
  if (menu.otherwise) return menu.otherwise(session, command);
  throw wrong(`${given} is not on the menu. Type one of ${menu.choices.map(({ key }) => key).join(', ')}.`);
}

function bodyOf({ choices }: Menu): PanelField[] {
  const width = Math.max(...choices.map(({ name }) => name.length));
  const step = choices.length > 8 ? 1 : 2;
  return choices.flatMap(({ key, name, summary }, index): PanelField[] => {
    const [row, help] = [1 + index * step, `${name}: ${summary}. Type ${key} on the command line.`];
    return [
      { row, column: 3, text: key.padStart(2), colour: 'white', bright: true, help },
      { row, column: 7, text: name, colour: 'turquoise', help },
      { row, column: 9 + width, text: summary, colour: 'green', help },
    ];
  });
}

/** A `path` such as I.M goes straight there, and unless the menu `stays`, straight back. */
export async function showMenu(
  session: Session,
  given: Menu | (() => Menu),
  path = '',
  stays = false,
): Promise<void> {
  const current = (): Menu => (typeof given === 'function' ? given() : given);
  if (path) {
    await session.attempt(() => choose(session, current(), path));
    if (!stays) return;
  }
  while (!current().isOver?.()) {
    const menu = current();
    const { key, command } = await session.ask({
      title: menu.title,
      help: `Type a choice on the command line, and press Enter. A path such as I.M goes through several menus.\n\n${menu.help}`,
      legend: `Enter=Choose PF1=Help PF3=${menu.leaving ?? 'Return'}`,
      body: bodyOf(menu),
    });
    if (key === 'PF3') return;
    if (key === 'ENTER' && command) await session.attempt(() => choose(session, menu, command));
  }
}
