import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, streams, textOf } from '../../api/services.ts';
import { Disposition, Queue } from '../../gen/opsframe/power/v1/queue.ts';
import { Editor, useUnsaved } from '../../parts/editor/editor.tsx';
import { Button, Field, Input, perform, Tick } from '../../parts/fields.tsx';
import { jobNumber } from '../../parts/format.ts';
import { Card, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { navigate, useQuery } from '../../shell/routing.ts';

const example = '// JOB HELLO\n// EXEC SHELL\necho "Hello from the web console"\n/*\n/&\n';
const deckBytesMax = 32 * 2 ** 20;

function shown(jobs: { name: string; number: number }[]): string {
  navigate(jobs.length === 1 ? `/jobs/${jobs[0]?.number}` : '/jobs');
  return `Submitted ${jobs
    .slice(0, 10)
    .map(({ name, number }) => `${name} ${jobNumber(number)}`)
    .join(', ')}${jobs.length > 10 ? ' and more' : ''}.`;
}

function CommandForm(): VNode {
  const [line, name] = [useState(''), useState('')];
  const [isHeld, setHeld] = useState(false);
  const submit = async (): Promise<string> => {
    const usual = (/[a-z]\w*(?=\s|$)/i.exec(line[0])?.[0] ?? 'SHELL').replaceAll('_', '').slice(0, 8);
    const request = {
      name: (name[0] || usual).toUpperCase(),
      attributes: { disposition: isHeld ? Disposition.HOLD : undefined },
    };
    return shown(
      (
        await api.power.submit({
          ...request,
          source: { $case: 'command', value: { arguments: ['/bin/sh', '-c', line[0]] } },
        })
      ).jobs,
    );
  };
  return (
    <Card>
      <form
        class="stack padded narrow"
        onSubmit={(event) => {
          event.preventDefault();
          void perform(submit);
        }}
      >
        <Field
          label="Command"
          hint="A line for the shell. It runs in a directory of its own, so give files by their full paths."
        >
          <Input class="mono" state={line} placeholder="df -h" />
        </Field>
        <Field label="Job name" hint="Up to eight letters or digits. By default the program's name.">
          <Input state={name} />
        </Field>
        <Tick label="Hold it until it is released" isOn={isHeld} set={setHeld} />
        <div class="row">
          <button type="submit" class="primary" disabled={!line[0].trim()}>
            Submit
          </button>
        </div>
      </form>
    </Card>
  );
}

function DeckForm({ first, original }: { first: string; original: number }): VNode {
  const [loaded, setLoaded] = useState(first);
  const [text, setText] = useState(first);
  const [isHeld, setHeld] = useState(false);
  const [replaces, setReplaces] = useState(false);
  const saved = useUnsaved(text !== loaded);

  async function upload(file: File | undefined): Promise<void> {
    if (!file) return;
    if (file.size > deckBytesMax) throw new Error(`${file.name} is over 32 MiB. Split the deck.`);
    const decoded = await api.web.decode({ bytes: new Uint8Array(await file.arrayBuffer()) });
    setLoaded(decoded.text);
    setText(decoded.text);
  }

  async function submit(): Promise<string> {
    const { jobs } = await api.web.submitDeck({ text, hold: isHeld });
    saved();
    const said = shown(jobs);
    if (!replaces) return said;
    const { summary } = await api.power.deleteEntries({ selection: { queue: Queue.RDR, number: original } });
    return `${said} ${summary?.changed ? 'The original is deleted.' : 'The original was not waiting, and is left alone.'}`;
  }

  return (
    <>
      <div class="row">
        <Button style="primary" act={submit}>
          Submit
        </Button>
        <Tick label="Hold it" isOn={isHeld} set={setHeld} />
        {original > 0 && (
          <Tick
            label={`Delete job ${jobNumber(original)} from the reader queue`}
            isOn={replaces}
            set={setReplaces}
          />
        )}
        <input
          type="file"
          aria-label="Upload a deck"
          onChange={({ currentTarget }) => perform(() => upload(currentTarget.files?.[0]))}
        />
      </div>
      <Editor label="Deck" language="jcl" text={loaded} onChange={setText} />
    </>
  );
}

function Deck(): VNode {
  const number = Number(useQuery('from')[0]);
  const load = useLoad(
    async () => (number ? textOf(streams.power.readCards({ number })) : example),
    [number],
  );
  return <Loaded load={load}>{(text) => <DeckForm key={number} first={text} original={number} />}</Loaded>;
}

export function Submit({ path: [kind] }: { path: string[] }): VNode {
  const about = kind
    ? 'Runs one command as a job, and keeps what it prints.'
    : 'A deck is a job with steps. Paste or upload one: it is checked as you type.';
  return (
    <Page
      title="Submit a job"
      about={about}
      tabs={{ '/submit': 'Deck', '/submit/command': 'Command' }}
      fills={!kind}
    >
      {kind ? <CommandForm /> : <Deck />}
    </Page>
  );
}
