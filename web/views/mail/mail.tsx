import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Mail as Letter } from '../../gen/opsframe/editor/v1/mail.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { when } from '../../parts/format.ts';
import { Card, NotFound, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { isNumber, navigate } from '../../shell/routing.ts';

export function askToMail(draft: { user?: string; subject?: string; text?: string | undefined }): void {
  ask('Write mail', 'Send', {
    fields: {
      user: { label: 'To', value: draft.user },
      subject: { label: 'Subject', value: draft.subject },
      text: { label: 'Text', type: 'lines', value: draft.text },
    },
    act: ({ user, subject, text }) =>
      api.mail
        .sendMail({ user, subject, lines: text.trimEnd().split(/\r?\n/) })
        .then(() => `Sent to ${user.toUpperCase()}.`),
  });
}

const columns: Column<Letter>[] = [
  { name: 'From', cell: ({ sender }) => sender },
  {
    name: 'Subject',
    cell: ({ number, subject, read }) => (
      <a class={read ? '' : 'name'} href={`/mail/${number}`}>
        {subject || 'No subject'}
      </a>
    ),
    style: 'wide',
  },
  { name: 'Sent', cell: ({ time }) => when(time), style: 'number' },
];

function Opened({ number }: { number: number }): VNode {
  const load = useLoad(() => api.mail.openMail({ number }), [number]);
  const mail = load.value?.mail;
  const actions = mail && (
    <>
      <Button act={() => askToMail({ user: mail.sender, subject: mail.subject })}>Answer</Button>
      <Button style="danger" act={() => api.mail.deleteMail({ number }).then(() => navigate('/mail'))}>
        Delete
      </Button>
    </>
  );
  return (
    <Card title={mail ? `From ${mail.sender}` : 'Mail'} actions={actions}>
      <Loaded load={load}>{() => <pre class="padded wraps">{mail?.lines.join('\n')}</pre>}</Loaded>
    </Card>
  );
}

export function Mail({ path: [number] }: { path: string[] }): VNode {
  const load = useLoad(() => api.mail.listMail(), [], 5000);
  if (number && !isNumber(number)) return <NotFound />;
  return (
    <Page
      title="Mail"
      about="From other users, and what jobs, schedules and rules have to tell you."
      actions={
        <Button style="primary" act={() => askToMail({})}>
          Write
        </Button>
      }
    >
      {number && <Opened number={Number(number)} />}
      <Card>
        <Loaded load={load}>
          {({ mail }) => (
            <Table
              label="Mailbox"
              rows={mail.toSorted((one, other) => other.number - one.number)}
              columns={columns}
              keyOf={(each) => String(each.number)}
              empty="You have no mail."
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
