// Only the lines in sight are in the page, so a million scroll like a hundred.

import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../api/transport.ts';
import { type Job, JobState } from '../../gen/opsframe/power/v1/queue.ts';
import { Tick } from '../../parts/fields.tsx';
import { counted } from '../../parts/format.ts';
import { Empty } from '../../parts/layout.tsx';
import { useLoad, useSettled } from '../../parts/loading.tsx';
import { useQuery } from '../../shell/routing.ts';
import { useLines } from './listing-lines.ts';
import { Finder, hitsOf, marked, PageChooser } from './listing-search.tsx';

const lineHeight = 18;
/** Browsers lay out nothing much higher. Beyond it, a pixel of scrolling is more than a pixel of text. */
const heightMax = 8_000_000;
export function Listing({ job }: { job: Job }): VNode {
  const { number, outputLines: total } = job;
  const isRunning = job.state === JobState.RUNNING;
  const pane = useRef<HTMLElement>(null);
  const [view, setView] = useState({ top: 0, height: 600 });
  const [follows, setFollows] = useState(isRunning);
  const [wanted, target] = [useQuery('find'), useQuery('line')];
  const text = useSettled(wanted[0], 350);
  const hits = useLoad(() => hitsOf(number, text), [number, text, job.state]).value ?? [];
  const line = Number(target[0]);

  const fullHeight = (total + 1) * lineHeight;
  const scale = Math.max((fullHeight - view.height) / (heightMax - view.height), 1);
  const first = Math.floor((view.top * scale) / lineHeight) + 1;
  const last = Math.min(first + Math.ceil(view.height / lineHeight), total);
  const { lineAt, error } = useLines(number, `${total} ${job.state}`, first, Math.max(last, first));

  const measure = (): void =>
    setView({ top: pane.current?.scrollTop ?? 0, height: pane.current?.clientHeight || 600 });
  const goTo = (wantedLine: number | undefined): void => {
    if (!wantedLine) return;
    setFollows(false);
    target[1](String(wantedLine));
    pane.current?.scrollTo({ top: ((wantedLine - 3) * lineHeight) / scale });
  };

  useEffect(() => {
    const observer = new ResizeObserver(measure);
    if (pane.current) observer.observe(pane.current);
    goTo(line);
    return () => observer.disconnect();
  }, []);
  useEffect(() => goTo(hits.includes(line) ? undefined : hits[0]), [text, hits[0]]);
  useLayoutEffect(() => {
    if (follows && total > 0) pane.current?.scrollTo({ top: heightMax });
  }, [follows, total]);

  function onScroll(): void {
    const { scrollTop = 0, clientHeight = 0, scrollHeight = 0 } = pane.current ?? {};
    if (scrollTop + clientHeight < scrollHeight - 2 * lineHeight && scrollTop < view.top) setFollows(false);
    measure();
  }

  const rows = Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => {
    const content = lineAt(first + index) ?? '';
    const style = `line${first + index === line ? ' current' : ''}${content.includes('\f') ? ' new-page' : ''}`;
    return (
      <div key={first + index} class={style}>
        <span class="number">{first + index}</span>
        {marked(content.replaceAll('\f', ''), text)}
      </div>
    );
  });

  return (
    <section class="card listing">
      <div class="card-head">
        <h2>
          Listing <span class="quiet">{counted(total, 'line')}</span>
        </h2>
        <div class="row">
          {isRunning && <Tick label="Follow" isOn={follows} set={setFollows} />}
          <Finder wanted={wanted} text={text} hits={hits} line={line} goTo={goTo} />
          <PageChooser job={job} goTo={goTo} />
          <a class="button" href={`/api/listings/${number}.txt`} download>
            Text
          </a>
          <a class="button" href={`/api/listings/${number}.pdf`} download>
            PDF
          </a>
        </div>
      </div>
      {error !== undefined && (
        <p class="notice bad" role="alert">
          {messageOf(error)}
        </p>
      )}
      <section class="pane" ref={pane} aria-label="Lines of the listing" tabIndex={0} onScroll={onScroll}>
        {total === 0 && (
          <Empty>{isRunning ? 'The job has printed nothing yet.' : 'The job printed nothing.'}</Empty>
        )}
        <div class="track" style={{ height: Math.min(fullHeight, heightMax) }}>
          <div class="window" style={{ top: view.top - ((view.top * scale) % lineHeight) }}>
            {rows}
          </div>
        </div>
      </section>
    </section>
  );
}
