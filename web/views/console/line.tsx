import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Record as LogRecord } from '../../gen/opsframe/canzlog/v1/canzlog.ts';
import { type ConsoleMessage, Level, MessageKind } from '../../gen/opsframe/console/v1/message.ts';
import { tell } from '../../parts/dialogs.tsx';
import { clock, counted, stamp } from '../../parts/format.ts';
import { Facts } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { useVisitor } from '../../shell/visitor.ts';
import { JobLink } from '../jobs/status.tsx';

const isTyped = ({ kind }: ConsoleMessage): boolean =>
  kind === MessageKind.COMMAND || kind === MessageKind.REPLY;

/** The filter's colour if it gave one, and otherwise that of the message's level. */
function styleOf(message: ConsoleMessage): string {
  const { colour = '', attribute = '', highlight } = message.display ?? {};
  const usual = isTyped(message)
    ? 'TUR'
    : message.level === Level.ERROR
      ? 'RED'
      : message.level === Level.ACTION || message.level === Level.WARNING
        ? 'YEL'
        : '';
  return ['text', colour || usual, attribute, highlight && 'bright'].filter(Boolean).join(' ').toLowerCase();
}

function sourceOf(message: ConsoleMessage): string {
  const { origin, partition, kind, replyId, operator } = message;
  if (origin) return `${partition} ${origin}`;
  return isTyped(message)
    ? operator
    : `${partition}${kind === MessageKind.PROMPT ? '-' : ' '}${String(replyId).padStart(4, '0')}`;
}

function Explanation({ message }: { message: ConsoleMessage }): VNode {
  const { messageId, jobName, jobNumber, lines, kind } = message;
  const { may } = useVisitor();
  const load = useLoad(async () => {
    const answer =
      messageId && !message.origin ? await api.console.enter({ text: `MSG ${messageId}` }) : undefined;
    return answer?.returnCode === 0 ? answer.messages.flatMap((each) => each.lines).join(' ') : '';
  }, [messageId]);
  const rule = new URLSearchParams({
    text: lines[0] ?? '',
    id: messageId,
    job: jobName,
    ...(kind === MessageKind.PROMPT && { prompt: 'yes' }),
  });
  return (
    <div class="stack">
      <pre class="excerpt">{lines.join('\n')}</pre>
      <Loaded load={load}>
        {(text) => <p>{text || 'This line has no message id that Opsframe explains.'}</p>}
      </Loaded>
      <Facts
        facts={{
          Time: stamp(message.time),
          From: sourceOf(message),
          Job: jobNumber > 0 && <JobLink name={jobName} number={jobNumber} />,
          Owner: message.owner,
          Routing: message.routingCodes.join(', '),
        }}
      />
      <div class="row">
        {may('OPERATOR') && !isTyped(message) && (
          <a class="button" href={`/automation/new?${rule}`}>
            Make a rule from this message
          </a>
        )}
        {messageId && (
          <a class="button" href={`/log?id=${encodeURIComponent(messageId)}`}>
            Find others like it
          </a>
        )}
      </div>
    </div>
  );
}

export function Line({
  message,
  hasDate,
}: {
  message: ConsoleMessage;
  hasDate?: boolean | undefined;
}): VNode {
  const { time, lines, messageId, kind, replyId, jobName } = message;
  const explain = (): unknown =>
    getSelection()?.isCollapsed !== false && tell(messageId || 'Message', <Explanation message={message} />);
  return (
    <div class="message">
      <button type="button" class="time" title="Explain" onClick={explain}>
        {hasDate ? stamp(time) : clock(time)}
      </button>
      <span class="source">{sourceOf(message)}</span>
      <span class="job-name">{jobName}</span>
      {/* biome-ignore lint/a11y: the keyboard has the button before it */}
      <span class={styleOf(message)} onClick={explain}>
        {kind === MessageKind.REPLY && `${replyId} `}
        {lines.join('\n')}
      </span>
    </div>
  );
}

export function RecordLine({
  record: { message, gap },
  hasDate,
}: {
  record: LogRecord;
  hasDate?: boolean;
}): VNode {
  if (message) return <Line message={message} hasDate={hasDate} />;
  return (
    <p class="notice warn">
      The log lacks {counted(gap?.count ?? 0, 'message')} up to {stamp(gap?.endTime)}.
    </p>
  );
}
