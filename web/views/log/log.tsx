import type { VNode } from 'preact';
import { api, type Given } from '../../api/services.ts';
import { type Filter, type Record as LogRecord, TextMode } from '../../gen/opsframe/canzlog/v1/canzlog.ts';
import { Choice, Search, Tick } from '../../parts/fields.tsx';
import { hourMs, when } from '../../parts/format.ts';
import { Card, Empty, Page, Scroller } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { useMore } from '../../parts/table.tsx';
import { useQuery, useUrl } from '../../shell/routing.ts';
import { RecordLine } from '../console/line.tsx';
import { Histogram } from './histogram.tsx';

const spans = {
  'The last hour': '1',
  'The last 12 hours': '12',
  'The last day': '24',
  'The last week': '168',
  'All time': 'all',
};

/** `since` is a number of hours, or two instants with a hyphen between. */
function filterOf(query: string): Given<Filter> {
  const { text, regex, job = '', id, where, since = '12' } = Object.fromEntries(new URLSearchParams(query));
  const [from = Number.NaN, until] = since.split('-').map(Number);
  return {
    ...(/^\d+$/.test(job) ? { jobNumber: Number(job) } : { jobName: job.trim().toUpperCase() }),
    text,
    textMode: regex ? TextMode.REGEX : undefined,
    messageId: id?.trim().toUpperCase(),
    query: where,
    sinceTime: Number.isNaN(from) ? undefined : new Date(until ? from : Date.now() - from * hourMs),
    untilTime: until ? new Date(until) : undefined,
  };
}

async function newest(
  filter: Given<Filter>,
  count: number,
): Promise<{ records: LogRecord[]; hasMore: boolean }> {
  const records: LogRecord[] = [];
  let fromSequence = 0;
  do {
    const page = await api.canzlog.search({
      filter,
      backward: true,
      fromSequence,
      pageSize: Math.min(count - records.length, 1000),
    });
    records.push(...page.records.reverse());
    fromSequence = page.nextSequence;
  } while (fromSequence > 0 && records.length < count);
  return { records, hasMore: fromSequence > 0 };
}

export function Log(): VNode {
  const [text, regex, job, id, where, since] = [
    useQuery('text'),
    useQuery('regex'),
    useQuery('job'),
    useQuery('id'),
    useQuery('where'),
    useQuery('since', '12'),
  ];
  const [rows, more] = useMore();
  const query = useSettled(useUrl().search, 350);
  const load = useLoad(() => newest(filterOf(query), rows), [query]);
  const { sinceTime, untilTime } = filterOf(`since=${since[0]}`);
  const picked = untilTime && { [`${when(sinceTime)} to ${when(untilTime)}`]: since[0] };

  return (
    <Page
      title="Log"
      about="Every message, command and reply, newest first. Click a bar to see its span alone."
    >
      <div class="row">
        <Search label="Text" state={text} />
        <Tick
          label="Regular expression"
          isOn={Boolean(regex[0])}
          set={(isOn) => regex[1](isOn ? 'yes' : '')}
        />
        <Search label="Job name or number" state={job} />
        <Search label="Message id" state={id} />
        <Search label="More, as PARTITION=BG" state={where} />
        <Choice label="Span" state={since} options={{ ...picked, ...spans }} />
      </div>
      <Card>
        <Histogram
          filter={() => filterOf(query)}
          inputs={[query]}
          onPick={(from, until) => since[1](`${from}-${until}`)}
        />
      </Card>
      <Card>
        <Loaded load={load}>
          {({ records, hasMore }) =>
            records.length === 0 ? (
              <Empty>No message fits. Try a longer span, or fewer filters.</Empty>
            ) : (
              <Scroller label="Messages">
                <div class="log">
                  {records.map((record) => (
                    <RecordLine key={record.sequence} record={record} hasDate />
                  ))}
                </div>
                {more(hasMore)}
              </Scroller>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
