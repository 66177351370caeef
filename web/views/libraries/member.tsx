import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Language } from '../../../lib/contracts/web-calls.ts';
import { api } from '../../api/services.ts';
import type { Member, MemberName } from '../../gen/opsframe/editor/v1/library.ts';
import { Button, usePerform } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { Editor } from '../../parts/editor/editor.tsx';
import { jobNumber, when } from '../../parts/format.ts';
import { Badge, Card, Empty, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { navigate, pathOf, useQuery, useUnsaved } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { askToMail } from '../mail/mail.tsx';
import { CheckoutButtons } from './checkout.tsx';
import { fullName, hrefOf, tabsOf } from './names.ts';

/** A procedure is no whole deck, and one of the editor's is no job control at all, so neither is checked as one. */
function languageOf({ type }: MemberName, text: string): Language | undefined {
  if (type === 'REXX' || /^\s*\/\*\s*rexx/i.test(text)) return 'rexx';
  return type === 'JCL' || /^(\* \$\$ JOB|\/\/ JOB) /i.test(text) ? 'jcl' : undefined;
}

async function submit(name: MemberName): Promise<string> {
  const { deck } = await api.sessions.buildDeck({ name });
  const [job] = (await api.power.submit({ source: { $case: 'deck', value: deck } })).jobs;
  navigate(`/jobs/${job?.number}`);
  return `Submitted ${job?.name} ${jobNumber(job?.number ?? 0)}.`;
}

function Text({
  name,
  member,
  first,
  password,
}: {
  name: MemberName;
  member: Member;
  first: { text?: string | undefined; etag: string };
  password: string | undefined;
}): VNode {
  const once = usePerform();
  const { may } = useVisitor();
  const [loaded] = useState(first.text);
  const [saved, setSaved] = useState(first);
  const [text, setText] = useState(first.text);
  const isChanged = text !== saved.text;
  const isMaster = member.settings?.master;
  const line = Number(useQuery('line')[0]);
  useUnsaved(isChanged);

  async function save(): Promise<string> {
    const { etag, revision } = await api.web.saveMember({
      name,
      password,
      text: text ?? '',
      etag: saved.etag,
    });
    setSaved({ text, etag });
    return `Saved as revision ${revision}.`;
  }

  const remove = (): void =>
    ask(`Delete ${name.name}?`, 'Delete', {
      text: 'It can be recovered for a time, with the RECOVER command of the editor.',
      isDangerous: true,
      act: () =>
        api.editor
          .deleteMember({ name, password })
          .then(() => navigate(pathOf('libraries', 'in', name.sublibrary))),
    });

  return (
    <>
      <div class="row">
        {loaded !== undefined && !isMaster && (
          <Button style="primary" disabled={!isChanged} act={save}>
            Save
          </Button>
        )}
        {loaded !== undefined && may('SUBMIT') && (
          <Button disabled={isChanged} act={() => submit(name)}>
            Submit
          </Button>
        )}
        {!isChanged && <CheckoutButtons name={name} member={member} />}
        {loaded !== undefined && (
          <Button act={() => askToMail({ subject: fullName(name), text })}>Mail</Button>
        )}
        <a class="button" href={`/api/members/${encodeURIComponent(fullName(name))}`} download>
          Download
        </a>
        <Button style="danger" act={remove}>
          Delete
        </Button>
        {isChanged && <Badge tone="warn">Not saved</Badge>}
        {member.checkout ? (
          <Badge tone="warn">Checked out by {member.checkout.user}</Badge>
        ) : (
          isMaster && <Badge tone="plain">A master: check it out to change it</Badge>
        )}
      </div>
      {loaded === undefined ? (
        <Card>
          <Empty>This member is not text, or is over 4 MiB. Download it, or use opsframe lib edit.</Empty>
        </Card>
      ) : (
        <Editor
          key={isMaster}
          label={`Text of ${name.name}`}
          text={loaded}
          language={languageOf(name, loaded)}
          line={line}
          onChange={isMaster ? undefined : setText}
          onSave={() => once(save)}
        />
      )}
    </>
  );
}

export function MemberPage({ name }: { name: MemberName }): VNode {
  const [password, setPassword] = useState<string>();
  const found = useLoad(
    () => api.editor.listMembers({ place: name.sublibrary, name: name.name, type: name.type }),
    [],
  );
  const content = useLoad(() => api.web.readMember({ name, revision: 0, password }), [password]);
  const member = found.value?.members[0];
  const unlock = (): void =>
    ask('This member has a password', 'Open', {
      fields: { given: { label: 'Password', type: 'password' } },
      act: async ({ given }) => setPassword(given),
    });
  const about = (
    <>
      <a href={pathOf('libraries', 'in', name.sublibrary)}>{name.sublibrary}</a>
      {member && ` · revision ${member.revision}, by ${member.updateUser} at ${when(member.updateTime)}`}
    </>
  );

  return (
    <Page
      title={`${name.name}.${name.type}`}
      about={about}
      tabs={tabsOf(name)}
      tab={hrefOf(name)}
      actions={member?.hasPassword && !content.value && <Button act={unlock}>Give its password</Button>}
      fills
    >
      <Loaded load={content}>
        {(first) => member && <Text name={name} member={member} first={first} password={password} />}
      </Loaded>
    </Page>
  );
}
