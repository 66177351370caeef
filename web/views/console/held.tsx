import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { api } from '../../api/services.ts';
import type { Record as LogRecord } from '../../gen/opsframe/canzlog/v1/canzlog.ts';
import { type ConsoleMessage, MessageKind } from '../../gen/opsframe/console/v1/message.ts';
import { Button } from '../../parts/actions.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { useVisitor } from '../../shell/visitor.ts';
import { Line } from './line.tsx';

const heldShownMax = 100;

/** The console's held lines, and those that the user's filter holds on this screen alone. */
export function Held({ records }: { records: readonly LogRecord[] }): VNode | null {
  const { may } = useVisitor();
  const there = useLoad(() => api.console.listHeld(), [], 2000).value?.messages ?? [];
  const own = useRef({
    lines: new Map<string, ConsoleMessage>(),
    seen: new Set<string>(),
    since: Date.now(),
  }).current;
  const [, redraw] = useState({});
  for (const { id } of there) {
    own.seen.add(id);
    own.lines.delete(id);
  }
  for (const { message } of records) {
    if (
      !message?.display?.hold ||
      message.kind === MessageKind.PROMPT ||
      own.seen.has(message.id) ||
      Number(message.time) < own.since
    )
      continue;
    own.seen.add(message.id);
    own.lines.set(message.id, message);
    if (own.lines.size > heldShownMax) own.lines.delete(own.lines.keys().next().value ?? '');
  }

  const held = [...there, ...own.lines.values()];
  const release = async (id: string): Promise<void> => {
    if (own.lines.delete(id)) redraw({});
    if (may('OPERATOR'))
      await api.console
        .releaseHeld({ ids: [id] })
        .catch((error: unknown) =>
          there.some((each) => each.id === id) ? Promise.reject(error) : undefined,
        );
  };
  if (held.length === 0) return null;
  return (
    <div class="held">
      {held.map((message) => (
        <div key={message.id} class="row spread">
          <Line message={message} />
          {(may('OPERATOR') || own.lines.has(message.id)) && (
            <Button style="link" act={() => release(message.id)}>
              Release
            </Button>
          )}
        </div>
      ))}
    </div>
  );
}
