import type { VNode } from 'preact';
import { streams } from '../../api/services.ts';
import type { Hit } from '../../gen/opsframe/editor/v1/editor.ts';
import { Search } from '../../parts/fields.tsx';
import { Card, Page } from '../../parts/layout.tsx';
import { useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { useQuery } from '../../shell/routing.ts';
import { fullName, hrefOf } from './names.ts';

const placeOf = ({ name, line }: Hit): string => `${hrefOf(name)}?line=${line}`;

const columns: Column<Hit>[] = [
  { name: 'Member', cell: (hit) => <a href={placeOf(hit)}>{hit.name && fullName(hit.name)}</a> },
  { name: 'Line', cell: ({ line }) => line, style: 'number' },
  { name: 'Text', cell: ({ text }) => text, style: 'wide mono' },
];

async function scan(
  pattern: string,
  place: string,
  count: number,
): Promise<{ items: Hit[]; hasMore: boolean }> {
  const hits: Hit[] = [];
  if (!pattern) return { items: hits, hasMore: false };
  for await (const found of streams.editor.scan({ pattern, place }))
    if (hits.push(...found.hits) > count) break;
  return { items: hits.slice(0, count), hasMore: hits.length > count };
}

export function Scan(): VNode {
  const [text, where] = [useQuery('text'), useQuery('in')];
  const [rows] = useMore();
  const [pattern, place] = [useSettled(text[0], 400), useSettled(where[0], 400).trim()];
  const load = useLoad(() => scan(pattern, place, rows), [pattern, place, rows]);
  return (
    <Page title="Scan the libraries" about="Finds a text in every member that you may read.">
      <div class="row">
        <Search label="Text to find" state={text} />
        <Search label="Library, such as PAY*" state={where} />
      </div>
      <Card>
        <PagedTable
          label="Lines found"
          load={load}
          columns={columns}
          keyOf={placeOf}
          empty={pattern ? 'No member holds that text.' : 'Type a text above.'}
        />
      </Card>
    </Page>
  );
}
