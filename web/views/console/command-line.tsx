import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { api } from '../../api/services.ts';
import { MessageKind } from '../../gen/opsframe/console/v1/message.ts';
import { perform } from '../../parts/actions.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { useVisitor } from '../../shell/visitor.ts';

const historyMax = 100;
const offersMax = 6;

/** History comes from the log, where secrets are masked already, so it follows the user from browser to terminal. */
async function earlierCommands(operator: string): Promise<string[]> {
  const { records } = await api.canzlog.search({
    filter: { operator, tag: 'NVMSG', sinceTime: new Date(Date.now() - 7 * 86_400_000) },
    backward: true,
    pageSize: historyMax,
  });
  return records.flatMap(({ message }) =>
    message?.kind === MessageKind.COMMAND && !message.depth ? message.lines : [],
  );
}

export function CommandLine({ onEnter }: { onEnter(text: string): Promise<void> }): VNode {
  const { user } = useVisitor();
  const session = useLoad(() => api.console.getSession(), []).value;
  const [text, setText] = useState('');
  const [chosen, setChosen] = useState(0);
  const history = useRef<{ lines: string[]; back: number }>({ lines: [], back: 0 }).current;
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (matchMedia('(pointer: fine)').matches) input.current?.focus();
    earlierCommands(user).then(
      (lines) => history.lines.unshift(...lines),
      () => undefined,
    );
  }, [history, user]);

  const [word = '', ...operands] = text.toUpperCase().split(' ');
  const verbs = session?.verbs ?? [];
  const offers =
    word && operands.length === 0 && history.back === 0
      ? verbs.filter(({ name }) => name.startsWith(word)).slice(0, offersMax)
      : [];
  const known =
    operands.length > 0 && verbs.find(({ name, shortForms }) => name === word || shortForms.includes(word));

  function type(typed: string, back = 0): void {
    history.back = back;
    setText(typed);
    setChosen(0);
  }

  function enter(line: string): void {
    if (!line.trim()) return;
    history.lines.push(line);
    type('');
    void perform(() => onEnter(line));
  }

  function press(event: KeyboardEvent): void {
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const lines = [...new Set(history.lines.toReversed())];
    if (move && offers.length > 0) setChosen((chosen + move + offers.length) % offers.length);
    else if (move) {
      const back = Math.min(Math.max(history.back - move, 0), lines.length);
      type(lines[back - 1] ?? '', back);
    } else if (event.key === 'Tab' && !event.shiftKey && offers.length > 0) type(`${offers[chosen]?.name} `);
    else if (event.key === 'Escape' && text) type('');
    else if (event.key === 'Escape') input.current?.blur();
    else return;
    event.preventDefault();
  }

  return (
    <form
      class="command-line"
      onSubmit={(event) => {
        event.preventDefault();
        enter(text);
      }}
    >
      <div id="offers" role="listbox" aria-label="Commands" class="offers" hidden={offers.length === 0}>
        {offers.map(({ name, summary }, index) => (
          <div
            key={name}
            id={`offer-${index}`}
            role="option"
            tabIndex={-1}
            aria-selected={index === chosen}
            onMouseDown={(event) => {
              event.preventDefault();
              type(`${name} `);
            }}
          >
            <b>{name}</b> <span class="quiet">{summary}</span>
          </div>
        ))}
      </div>
      {known && (
        <div class="offers">
          <div>{known.syntax.slice(0, 4).join('\n')}</div>
        </div>
      )}
      <input
        ref={input}
        class="mono grows"
        role="combobox"
        aria-label="Command"
        aria-controls="offers"
        aria-expanded={offers.length > 0}
        aria-activedescendant={offers.length > 0 ? `offer-${chosen}` : undefined}
        placeholder="A command, such as D RDR or HELP. Tab completes; ↑ recalls."
        autocomplete="off"
        spellcheck={false}
        value={text}
        onInput={(event) => type(event.currentTarget.value)}
        onKeyDown={press}
      />
      <button type="submit" class="primary">
        Enter
      </button>
    </form>
  );
}
