import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { api } from '../../api/services.ts';
import type { Record as LogRecord } from '../../gen/opsframe/canzlog/v1/canzlog.ts';
import { FileKind } from '../../gen/opsframe/console/v1/definitions.ts';
import { MessageKind } from '../../gen/opsframe/console/v1/message.ts';
import { Button } from '../../parts/actions.tsx';
import { Choice } from '../../parts/fields.tsx';
import { Badge, Card, Empty, Page, Scroller } from '../../parts/layout.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { useQuery } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { CommandLine } from './command-line.tsx';
import { useFollowing } from './following.ts';
import { Held } from './held.tsx';
import { RecordLine } from './line.tsx';
import { Prompt } from './prompt.tsx';

/** A line never changes, so it is drawn once. */
function Settled({ record }: { record: LogRecord }): VNode {
  return useMemo(() => <RecordLine record={record} />, [record]);
}

export function Console(): VNode {
  const { may } = useVisitor();
  const filter = useQuery('filter');
  const { records, isLoaded, fault } = useFollowing(filter[0]);
  const lastPrompt = records.findLast(
    ({ message }) => message?.kind === MessageKind.PROMPT || message?.kind === MessageKind.REPLY,
  )?.sequence;
  const prompts = useLoad(() => api.console.listPrompts(), [lastPrompt], 2000).value?.prompts ?? [];
  const files =
    useLoad(async () => (may('OPERATOR') ? (await api.automation.listFiles()).files : []), []).value ?? [];
  const filters = files
    .filter(({ kind }) => kind === FileKind.FILTER)
    .map(({ name }) => [`Filter ${name}`, name]);
  const [display, setDisplay] = useState<{ command: string; text: string }>();
  /** While the user reads further up, the lines stand still. */
  const [frozen, setFrozen] = useState<readonly LogRecord[]>();
  const pane = useRef<HTMLDivElement>(null);
  const shown = frozen ?? records;
  useLayoutEffect(() => {
    if (!frozen) pane.current?.scrollTo({ top: pane.current.scrollHeight });
  });

  function onScroll({ currentTarget }: { currentTarget: HTMLElement }): void {
    const isAtEnd = currentTarget.scrollHeight - currentTarget.scrollTop - currentTarget.clientHeight < 40;
    setFrozen(isAtEnd ? undefined : shown);
  }

  async function enter(command: string): Promise<void> {
    setFrozen(undefined);
    const { messages, unlogged } = await api.console.enter({ text: command });
    setDisplay(unlogged ? { command, text: messages.flatMap(({ lines }) => lines).join('\n') } : undefined);
  }

  const actions = (
    <>
      <span role="status">
        <Badge tone={fault ? 'bad' : isLoaded ? 'good' : 'plain'}>
          {fault ? 'Reconnecting' : isLoaded ? 'Live' : 'Connecting'}
        </Badge>
      </span>
      {filters.length > 0 && (
        <Choice label="Filter" state={filter} options={{ 'No filter': '', ...Object.fromEntries(filters) }} />
      )}
    </>
  );
  return (
    <Page
      title="Console"
      about={
        <>
          What jobs and services say, as they say it. Click a line to have it explained. Older lines are in{' '}
          <a href="/log">the log</a>.
        </>
      }
      actions={actions}
      fills
    >
      {fault && <p class="notice warn">{fault} Nothing is missed meanwhile.</p>}
      {prompts.length > 0 && (
        <Card>
          <ul class="needs pinned">
            {prompts.map((prompt) => (
              <Prompt key={prompt.id} prompt={prompt} />
            ))}
          </ul>
        </Card>
      )}
      <section class="card terminal">
        <Held records={records} />
        <div
          class="pane"
          ref={pane}
          role="log"
          aria-live="off"
          aria-label="Messages"
          tabIndex={0}
          onScroll={onScroll}
        >
          {isLoaded && shown.length === 0 && (
            <Empty>Nothing has been said yet. Submit a job, or enter HELP below.</Empty>
          )}
          {shown.map((record) => (
            <Settled key={record.sequence} record={record} />
          ))}
        </div>
        {frozen && frozen !== records && (
          <button type="button" class="primary newer" onClick={() => setFrozen(undefined)}>
            Show the newest lines
          </button>
        )}
        {display && (
          <div class="display">
            <div class="row spread">
              <b>{display.command}</b>
              <Button style="link" act={() => setDisplay(undefined)}>
                Close
              </Button>
            </div>
            <Scroller label="Display">
              <pre>{display.text}</pre>
            </Scroller>
          </div>
        )}
        <CommandLine onEnter={enter} />
      </section>
    </Page>
  );
}
