import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RequestForm } from '../../../lib/contracts/web-calls.ts';
import { api } from '../../api/services.ts';
import { messageOf } from '../../api/transport.ts';
import { Button, Form } from '../../parts/actions.tsx';
import { Field, Input, type State } from '../../parts/fields.tsx';
import { dateOf, stamp } from '../../parts/format.ts';
import { Card, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { navigate, pathOf } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';

const examples = {
  'Every night': 'AT 02:00 AGAIN DAILY',
  'Business days': 'AT 22:00 AGAIN BDAILY CALENDAR US',
  'Every Monday': 'AT 06:00 ON MON AGAIN WEEKLY',
  'Month end': 'AT 18:00 AGAIN MONTHEND',
  'Every 15 minutes': "CRON '*/15 * * * *'",
};

function Preview({ form }: { form: RequestForm }): VNode {
  const settled = { ...form, options: useSettled(form.options), work: useSettled(form.work) };
  const { value, error } = useLoad(() => api.web.previewRequest(settled), [settled.options, settled.work]);
  const weekday = (time: Date): string =>
    new Date(dateOf(time)).toLocaleDateString('en', { weekday: 'long', timeZone: 'UTC' });
  return (
    <div class="stack padded" role="status">
      {error !== undefined && <p class="notice bad">{messageOf(error)}</p>}
      {value && <p class="sentence">{value.meaning}</p>}
      {value && value.nextTimes.length > 0 && (
        <ol class="plain">
          {value.nextTimes.map((time) => (
            <li key={stamp(time)}>
              <code>{stamp(time)}</code> <span class="quiet">{weekday(time)}</span>
            </li>
          ))}
        </ol>
      )}
    </div>
  );
}

function Fields({ first }: { first: RequestForm }): VNode {
  const [form, setForm] = useState(first);
  const isNew = !first.name;
  const field = (name: 'name' | 'work' | 'options'): State => [
    form[name],
    (value) => setForm({ ...form, [name]: value }),
  ];

  async function save(): Promise<string> {
    await api.web.saveRequest(form);
    const name = form.name.trim().toUpperCase();
    navigate(pathOf('schedules', 'request', form.owner, name));
    return `${name} is ${isNew ? 'scheduled' : 'changed'}.`;
  }

  const workHint = form.isExec
    ? "One of the site's execs, and its parameters."
    : `A line for the shell, or SUBMIT LIBRARY.MEMBER.${!isNew && !first.work ? ' Leave it empty to keep the stored deck.' : ''}`;
  return (
    <div class="columns halves">
      <Card>
        <Form class="stack padded" act={save}>
          <Field label="Name" hint="Up to eight letters or digits.">
            <Input state={field('name')} disabled={!isNew} />
          </Field>
          <Field label="Command" hint={workHint}>
            <Input class="mono" state={field('work')} />
          </Field>
          <Field
            label="When"
            hint="Also AFTER NAME to follow another request, RETRY 2, TIMEOUT 1:00 or DEADLINE AT 06:00. Empty is once, now."
          >
            <Input class="mono" state={field('options')} />
          </Field>
          <div class="row">
            {Object.entries(examples).map(([name, options]) => (
              <Button key={name} act={() => setForm({ ...form, options })}>
                {name}
              </Button>
            ))}
          </div>
          <div class="row">
            <button type="submit" class="primary">
              {isNew ? 'Schedule' : 'Save'}
            </button>
          </div>
        </Form>
      </Card>
      <Card title="What that means">
        <Preview form={form} />
      </Card>
    </div>
  );
}

export function RequestFormPage({ owner, name }: { owner: string; name: string }): VNode {
  const { user } = useVisitor();
  const blank = { owner: user, name: '', isExec: false, work: '', options: examples['Every night'] };
  const load = useLoad(async () => (name ? api.web.readRequest({ owner, name }) : blank), []);
  return (
    <Page title={name ? `Edit ${name}` : 'New request'}>
      <Loaded load={load}>{(first) => <Fields first={first} />}</Loaded>
    </Page>
  );
}
