import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { ScheduledRequest } from '../../gen/opsframe/scheduler/v1/request.ts';
import { Card, Empty, Scroller } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { pathOf } from '../../shell/routing.ts';
import { hrefOf, requestStatusOf } from './status.tsx';

const requestsMax = 2000;
const box = { width: 150, height: 48, columnStep: 220, rowStep: 66, margin: 20 };

interface Node {
  readonly request: ScheduledRequest;
  readonly before: Node[];
  column?: number;
  row: number;
}

/** A request stands one column right of its last predecessor, and as near to their rows as is free. */
function layOut(requests: readonly ScheduledRequest[]): Node[] {
  const all = new Map(
    requests.map((request): [string, Node] => [hrefOf(request), { request, before: [], row: 0 }]),
  );
  for (const { request, before } of all.values())
    before.push(
      ...(request.definition?.options?.after ?? []).flatMap(
        (name) => all.get(pathOf('schedules', 'request', request.owner, name)) ?? [],
      ),
    );

  const columnOf = (node: Node): number => {
    node.column ??= Math.max(-1, ...node.before.map(columnOf)) + 1;
    return node.column;
  };
  const nodes = [
    ...new Set([...all.values()].flatMap((node) => (node.before.length > 0 ? [...node.before, node] : []))),
  ].sort((one, other) => columnOf(one) - columnOf(other));
  const taken = new Set<string>();
  for (const node of nodes) {
    node.row = Math.floor(
      node.before.reduce((sum, { row }) => sum + row, 0) / Math.max(node.before.length, 1),
    );
    while (taken.has(`${node.column} ${node.row}`)) node.row++;
    taken.add(`${node.column} ${node.row}`);
  }
  return nodes;
}

const xOf = ({ column = 0 }: Node): number => box.margin + column * box.columnStep;
const yOf = ({ row }: Node): number => box.margin + row * box.rowStep;

function arrow(from: Node, to: Node): string {
  const [x1, y1, x2, y2] = [
    xOf(from) + box.width,
    yOf(from) + box.height / 2,
    xOf(to) - 2,
    yOf(to) + box.height / 2,
  ];
  return `M${x1} ${y1}C${x1 + 40} ${y1} ${x2 - 40} ${y2} ${x2} ${y2}m-7 -4l7 4l-7 4`;
}

export function Graph({ user }: { user: string }): VNode {
  const load = useLoad(
    () =>
      paged(
        requestsMax,
        (page) => api.scheduler.query({ owner: { user }, ...page }),
        ({ requests }) => requests,
      ),
    [],
    5000,
  );
  return (
    <Card>
      <Loaded load={load}>
        {({ items, hasMore }) => {
          const nodes = layOut(items);
          if (nodes.length === 0)
            return (
              <Empty>
                No request waits for another. To chain two, give the second the option AFTER with the name of
                the first.
              </Empty>
            );
          return (
            <Scroller label="Graph of dependencies">
              {hasMore && <p class="more">Only the first {requestsMax} requests are drawn.</p>}
              <svg
                class="graph"
                width={Math.max(...nodes.map(xOf)) + box.width + box.margin}
                height={Math.max(...nodes.map(yOf)) + box.height + box.margin}
              >
                <title>Each request runs after those that point to it</title>
                {nodes.flatMap((node) =>
                  node.before.map((from) => (
                    <path key={hrefOf(from.request) + hrefOf(node.request)} d={arrow(from, node)} />
                  )),
                )}
                {nodes.map((node) => {
                  const { tone, text } = requestStatusOf(node.request);
                  return (
                    <a key={hrefOf(node.request)} href={hrefOf(node.request)} class={tone}>
                      <rect x={xOf(node)} y={yOf(node)} width={box.width} height={box.height} rx={6} />
                      <text class="name" x={xOf(node) + 12} y={yOf(node) + 20}>
                        {node.request.definition?.name}
                      </text>
                      <text x={xOf(node) + 12} y={yOf(node) + 37}>
                        {text}
                      </text>
                    </a>
                  );
                })}
              </svg>
            </Scroller>
          );
        }}
      </Loaded>
    </Card>
  );
}
