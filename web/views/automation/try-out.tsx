import type { VNode } from 'preact';
import type { TryOut as Result } from '../../../lib/contracts/web-calls.ts';
import { api } from '../../api/services.ts';
import { Choice } from '../../parts/fields.tsx';
import { counted, hourMs, when } from '../../parts/format.ts';
import { Card } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { useQuery } from '../../shell/routing.ts';

type Finding = Result['findings'][number] & { index: number };

const columns: Column<Finding>[] = [
  { name: 'Time', cell: ({ time }) => when(time) },
  {
    name: 'Message, and what would happen',
    cell: ({ text, action, would }) => (
      <>
        <code>{text}</code>
        <br />
        <span class="quiet">
          {action} would {would.join(', and ') || 'only count it'}.
        </span>
      </>
    ),
    style: 'wide',
  },
];

/** `text` is a file of actions as YAML. */
export function TryOut({ text }: { text: string }): VNode {
  const hours = useQuery('hours', '12');
  const settled = useSettled(text, 700);
  const load = useLoad(
    () => api.web.tryRules({ text: settled, since: new Date(Date.now() - Number(hours[0]) * hourMs) }),
    [settled, hours[0]],
  );
  return (
    <Card
      title="Try-out"
      actions={
        <Choice
          label="Messages of"
          state={hours}
          options={{ 'The last hour': '1', 'The last 12 hours': '12', 'The last week': '168' }}
        />
      }
    >
      <Loaded load={load}>
        {({ messages, hits, isCut, findings }) => (
          <>
            <p class="more" role="status">
              {counted(hits, 'hit')} in {isCut && 'the first '}
              {counted(messages, 'past message')}. Nothing was done.
            </p>
            <Table
              label="Hits"
              rows={findings.map((finding, index) => ({ ...finding, index })).reverse()}
              columns={columns}
              keyOf={({ index }) => String(index)}
              empty="No past message fits. The text must match in its case too."
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}
