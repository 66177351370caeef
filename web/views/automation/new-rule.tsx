import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api } from '../../api/services.ts';
import { ApiError } from '../../api/transport.ts';
import { Form } from '../../parts/actions.tsx';
import { Choice, Field, Input } from '../../parts/fields.tsx';
import { Card, Empty, Page } from '../../parts/layout.tsx';
import { navigate, useQuery } from '../../shell/routing.ts';
import { TryOut } from './try-out.tsx';

const effects: Record<string, { name: string; asks?: string; fields(value: string): object }> = {
  highlight: { name: 'Highlight it', fields: () => ({ highlight: true }) },
  hold: { name: 'Hold it on the console', fields: () => ({ highlight: true, hold: true }) },
  suppress: { name: 'Keep it off the console', fields: () => ({ suppress: true }) },
  reply: { name: 'Reply to it', asks: 'The reply', fields: (reply) => ({ reply }) },
  command: { name: 'Enter a command', asks: 'The command', fields: (command) => ({ command }) },
  notify: { name: 'Tell a user', asks: 'The user', fields: (user) => ({ notify: { user } }) },
};

export function NewRule(): VNode {
  const [[line], [id], [jobName], [isPrompt]] = [
    useQuery('text'),
    useQuery('id'),
    useQuery('job'),
    useQuery('prompt'),
  ];
  const name = useState(`R${id || jobName || 'ULE1'}`.slice(0, 8));
  const text = useState(id || line);
  const job = useState(jobName);
  const effect = useState(isPrompt ? 'reply' : 'highlight');
  const value = useState('');
  const chosen = effects[effect[0]];

  const action = {
    name: name[0],
    message: text[0],
    disableGenerics: true,
    job: job[0] || undefined,
    ...chosen?.fields(value[0]),
  };
  // JSON is YAML too.
  const file = JSON.stringify({ files: [{ kind: 'MSG', name: 'NEW', actions: [action] }] });

  async function add(): Promise<string> {
    // A fault's place in the file means nothing to one who filled in a form.
    const added = await api.web.addActions({ text: file }).catch((error: unknown) => {
      if (!(error instanceof ApiError) || error.faults.length === 0) throw error;
      const lines = error.faults.map(({ field = '', message }) => {
        const inRule = field.split('.').slice('files.0.actions.0'.split('.').length).join('.');
        return inRule ? `The field ${inRule}: ${message}` : message;
      });
      throw new Error(lines.join('\n'));
    });
    navigate('/automation');
    return `${name[0].toUpperCase()} is in force, in the file ${added.file}.`;
  }

  return (
    <Page
      title="New rule"
      about="It joins the actions in force. Their file has further conditions and effects."
    >
      <div class="columns halves">
        <Card>
          <Form class="stack padded" act={add}>
            {line && <pre class="excerpt">{line}</pre>}
            <Field label="When a message holds" hint="Exactly this text, anywhere in it.">
              <Input class="mono" state={text} />
            </Field>
            <Field label="From the job" hint="A name, or the start of names as PAY*. Empty is any.">
              <Input state={job} />
            </Field>
            <Field label="Then">
              <Choice
                state={effect}
                options={Object.fromEntries(Object.entries(effects).map(([key, each]) => [each.name, key]))}
              />
            </Field>
            {chosen?.asks && (
              <Field label={chosen.asks}>
                <Input class="mono" state={value} />
              </Field>
            )}
            <Field label="Name of the rule">
              <Input state={name} />
            </Field>
            <div class="row">
              <button type="submit" class="primary" disabled={!text[0]}>
                Put in force
              </button>
            </div>
          </Form>
        </Card>
        {text[0] ? (
          <TryOut text={file} />
        ) : (
          <Card title="Try-out">
            <Empty>Type a text to see which past messages it would have caught.</Empty>
          </Card>
        )}
      </div>
    </Page>
  );
}
