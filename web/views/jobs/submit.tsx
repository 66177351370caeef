import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, streams, textOf } from '../../api/services.ts';
import type { SubmittedJob } from '../../gen/opsframe/power/v1/power.ts';
import { Disposition, type Job, JobState, Queue } from '../../gen/opsframe/power/v1/queue.ts';
import { Button, Form, perform } from '../../parts/actions.tsx';
import { Editor } from '../../parts/editor/editor.tsx';
import { Field, Input, Tick } from '../../parts/fields.tsx';
import { jobNumber } from '../../parts/format.ts';
import { Card, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { navigate, useQuery, useUnsaved } from '../../shell/routing.ts';

const example = '// JOB HELLO\n// EXEC SHELL\necho "Hello from the web console"\n/*\n/&\n';
const deckBytesMax = 32 * 2 ** 20;

function shown(jobs: { name: string; number: number }[]): string {
  navigate(jobs.length === 1 ? `/jobs/${jobs[0]?.number}` : '/jobs');
  return `Submitted ${jobs
    .slice(0, 10)
    .map(({ name, number }) => `${name} ${jobNumber(number)}`)
    .join(', ')}${jobs.length > 10 ? ' and more' : ''}.`;
}

/** `original` is the job that the text came from. */
interface Start {
  first: string;
  original?: Job | undefined;
}

/** The copy of a job that still waits takes its place and its hold, so that the work does not run twice. */
function useChoices(original: Job | undefined): {
  isHeld: boolean;
  ticks: VNode;
  finish(jobs: SubmittedJob[]): Promise<string>;
} {
  const { state, number = 0 } = original ?? {};
  const [isHeld, setHeld] = useState(state === JobState.HELD);
  const [replaces, setReplaces] = useState(state === JobState.HELD || state === JobState.QUEUED);
  const ticks = (
    <>
      <Tick label="Hold it" isOn={isHeld} set={setHeld} />
      {original && (
        <Tick
          label={`Delete job ${jobNumber(number)} from the reader queue`}
          isOn={replaces}
          set={setReplaces}
        />
      )}
    </>
  );
  async function finish(jobs: SubmittedJob[]): Promise<string> {
    const said = shown(jobs);
    if (!replaces) return said;
    const { summary } = await api.power.deleteEntries({ selection: { queue: Queue.RDR, number } });
    return `${said} ${summary?.changed ? 'The original is deleted.' : 'The original was not waiting, and is left alone.'}`;
  }
  return { isHeld, ticks, finish };
}

function CommandForm({ first, original }: Start): VNode {
  const [line, name] = [useState(first), useState(original?.name ?? '')];
  const { isHeld, ticks, finish } = useChoices(original);
  const submit = async (): Promise<string> => {
    const usual = (/^\s*(?:\S*\/)?([a-z]\w*)/i.exec(line[0])?.[1] ?? 'SHELL').replaceAll('_', '').slice(0, 8);
    const request = {
      name: (name[0] || usual).toUpperCase(),
      attributes: { class: original?.class, disposition: isHeld ? Disposition.HOLD : undefined },
    };
    return finish(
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
      <Form class="stack padded narrow" act={submit}>
        <Field
          label="Command"
          hint="A line for the shell. It runs in a directory of its own, so give files by their full paths."
        >
          <Input class="mono" state={line} placeholder="df -h" />
        </Field>
        <Field label="Job name" hint="Up to eight letters or digits. By default the program's name.">
          <Input state={name} />
        </Field>
        {ticks}
        <div class="row">
          <button type="submit" class="primary" disabled={!line[0].trim()}>
            Submit
          </button>
        </div>
      </Form>
    </Card>
  );
}

function DeckForm({ first, original }: Start): VNode {
  const [loaded, setLoaded] = useState(first);
  const [uploads, setUploads] = useState(0);
  const [text, setText] = useState(first);
  const choices = useChoices(original);
  const saved = useUnsaved(text !== loaded);

  async function upload(file: File | undefined): Promise<void> {
    if (!file) return;
    if (file.size > deckBytesMax) throw new Error(`${file.name} is over 32 MiB. Split the deck.`);
    const decoded = await api.web.decode({ bytes: new Uint8Array(await file.arrayBuffer()) });
    setLoaded(decoded.text);
    setText(decoded.text);
    setUploads(uploads + 1);
  }

  async function submit(): Promise<string> {
    const { jobs } = await api.web.submitDeck({ text, hold: choices.isHeld });
    saved();
    return choices.finish(jobs);
  }

  return (
    <>
      <div class="row">
        <Button style="primary" act={submit}>
          Submit
        </Button>
        {choices.ticks}
        <input
          type="file"
          aria-label="Upload a deck"
          onChange={({ currentTarget }) => perform(() => upload(currentTarget.files?.[0]))}
        />
      </div>
      <Editor key={uploads} label="Deck" language="jcl" text={loaded} onChange={setText} />
    </>
  );
}

async function startOf(number: number): Promise<Start> {
  if (!number) return { first: example };
  const [first, { job }] = await Promise.all([
    textOf(streams.power.readCards({ number })),
    api.power.getJob({ number }),
  ]);
  return { first: job?.isCommand ? first.trimEnd() : first, original: job };
}

function Deck(): VNode {
  const number = Number(useQuery('from')[0]);
  return (
    <Loaded load={useLoad(() => startOf(number), [number])}>
      {(start) =>
        start.original?.isCommand ? (
          <CommandForm key={number} {...start} />
        ) : (
          <DeckForm key={number} {...start} />
        )
      }
    </Loaded>
  );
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
      {kind ? <CommandForm first="" /> : <Deck />}
    </Page>
  );
}
