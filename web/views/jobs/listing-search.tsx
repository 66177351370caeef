// Finding a text or a page in a listing.

import type { ComponentChildren, VNode } from 'preact';
import { api, streams } from '../../api/services.ts';
import type { Job } from '../../gen/opsframe/power/v1/queue.ts';
import { Button, perform } from '../../parts/actions.tsx';
import { Search, type State, valuesOf } from '../../parts/fields.tsx';
import { count } from '../../parts/format.ts';

const hitsMax = 1000;

export function marked(text: string, wanted: string): ComponentChildren {
  const start = wanted ? text.toLowerCase().indexOf(wanted.toLowerCase()) : -1;
  if (start < 0) return text;
  const end = start + wanted.length;
  return (
    <>
      {text.slice(0, start)}
      <mark>{text.slice(start, end)}</mark>
      {text.slice(end)}
    </>
  );
}

export async function hitsOf(number: number, text: string): Promise<number[]> {
  const lines: number[] = [];
  if (text)
    for await (const { line } of streams.power.searchOutput({ number, text, hitsMax })) lines.push(line);
  return lines;
}

interface FinderProps {
  wanted: State;
  /** What the hits are for. It lags behind the typing. */
  text: string;
  hits: readonly number[];
  line: number;
  goTo(line: number | undefined): void;
}

export function Finder({ wanted, text, hits, line, goTo }: FinderProps): VNode {
  const step = (direction: 1 | -1): void =>
    goTo(
      direction > 0
        ? (hits.find((hit) => hit > line) ?? hits[0])
        : (hits.findLast((hit) => hit < line) ?? hits.at(-1)),
    );
  return (
    <form
      class="row"
      onSubmit={(event) => {
        event.preventDefault();
        step(1);
      }}
    >
      <Search label="Find in the listing" state={wanted} />
      {text && (
        <span class="quiet" role="status">
          {hits.indexOf(line) + 1} of {count(hits.length)}
          {hits.length === hitsMax && ' or more'}
        </span>
      )}
      {hits.length > 1 && (
        <>
          <Button act={() => step(-1)}>Previous</Button>
          <button type="submit">Next</button>
        </>
      )}
    </form>
  );
}

export function PageChooser({
  job: { number, outputLines: total },
  goTo,
}: {
  job: Job;
  goTo(line: number): void;
}): VNode {
  function jump(event: SubmitEvent & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const page = Number(valuesOf(event.currentTarget).page);
    void perform(async () => {
      const found = await api.web.findPage({ number, page });
      if (found.line > total) throw new Error(`The listing has no page ${page}.`);
      goTo(found.line);
    });
  }

  return (
    <form onSubmit={jump}>
      <input name="page" type="number" min={1} required aria-label="Go to page" placeholder="Go to page" />
    </form>
  );
}
