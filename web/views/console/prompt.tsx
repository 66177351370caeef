import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { api } from '../../api/services.ts';
import { type ConsoleMessage, MessageKind } from '../../gen/opsframe/console/v1/message.ts';
import { Button, Form } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { since } from '../../parts/format.ts';
import { Badge } from '../../parts/layout.tsx';
import { JobLink } from '../jobs/status.tsx';

/** The job shows a wrong statement just before it asks. After a correction that was wrong too, that is the reply. */
async function wrongStatement({ id, jobNumber }: ConsoleMessage): Promise<string> {
  const { records } = await api.canzlog.search({ filter: { jobNumber }, backward: true, pageSize: 20 });
  const messages = records.flatMap(({ message }) => message ?? []);
  const at = messages.findIndex((message) => message.id === id);
  const earlier = at < 0 ? messages : messages.slice(0, at);
  return (
    earlier
      .findLast(({ kind }) => kind === MessageKind.MESSAGE || kind === MessageKind.REPLY)
      ?.lines.join(' ') ?? ''
  );
}

export function Prompt({ prompt }: { prompt: ConsoleMessage }): VNode {
  const { id, replyId, jobName, jobNumber, lines, time, messageId } = prompt;
  const isCorrection = /^1S0\dD$/.test(messageId);
  const isPause = /^(\/\/ +)?PAUSE/i.test(lines[0] ?? '');
  const [text, setText] = useState('');
  useEffect(() => {
    if (isCorrection)
      wrongStatement(prompt).then(
        (found) => setText((typed) => typed || found),
        () => undefined,
      );
  }, [id]);

  const reply = (answer: string): Promise<string> =>
    api.console
      .reply({ replyId, promptId: id, text: answer })
      .then(() => `${jobName || 'The prompt'} has your reply.`);
  const cancel = (): void =>
    ask(`Cancel ${jobName}?`, 'Cancel the job', {
      text: 'Its later steps do not run.',
      isDangerous: true,
      act: () => reply('CANCEL'),
    });

  return (
    <li>
      <Badge tone="warn">{isCorrection ? 'Correct' : 'Reply'}</Badge>
      <div>
        {jobNumber > 0 && <JobLink name={jobName} number={jobNumber} />}{' '}
        <span class="quiet">
          has waited {since(time)} · reply id {replyId}
        </span>
        <pre>{lines.join('\n')}</pre>
        <Form class="row" act={() => reply(text)}>
          <input
            class="mono grows"
            aria-label={`${isCorrection ? 'Corrected statement' : 'Reply'} for ${jobName}`}
            placeholder={isPause ? 'Leave empty to go on' : 'Your reply'}
            spellcheck={false}
            value={text}
            onInput={(event) => setText(event.currentTarget.value)}
          />
          <button type="submit" class="primary">
            {isCorrection ? 'Correct' : isPause && !text ? 'Go on' : 'Reply'}
          </button>
          {isCorrection && <Button act={() => reply('IGNORE')}>Skip it</Button>}
          {(isCorrection || isPause) && (
            <Button style="danger" act={cancel}>
              Cancel job
            </Button>
          )}
        </Form>
      </div>
    </li>
  );
}
