import type { VNode } from 'preact';
import { type Run, type Task, type TaskShape, TaskState } from '../../gen/opsframe/flow/v1/run.ts';
import { Empty, Scroller } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import type { Point } from './graph-layout.ts';
import { runHref, stateOfItems, stateWords, toneOf } from './status.tsx';

const nodesMax = 200;
const edgesMax = 1000;
/** A graph that would have to shrink further scrolls. */
const scaleMin = 0.75;
const nameLengthMax = 20;

function arrowOf(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const before = points[index - 1];
    if (!before) return `M${x} ${y}`;
    const middle = (before.x + x) / 2;
    return index % 2 === 0 ? `L${x} ${y}` : `C${middle} ${before.y} ${middle} ${y} ${x} ${y}`;
  });
  return `${steps.join('')}m-7 -4l7 4l-7 4`;
}

function summaryOf(items: readonly Task[]): string {
  const done = items.filter(({ state }) => state === TaskState.SUCCEEDED).length;
  return (
    stateWords(stateOfItems(items)) + (items[0]?.item === undefined ? '' : `, ${done} of ${items.length}`)
  );
}

interface Props {
  run: Run;
  shapes: readonly TaskShape[];
  itemsOf(task: string): Task[];
  criticalPath: readonly string[];
}

export function RunGraph({ run, shapes, itemsOf, criticalPath }: Props): VNode {
  const isDrawn =
    shapes.length > 0 && shapes.length <= nodesMax && shapes.flatMap(({ after }) => after).length <= edgesMax;
  // The layout's code loads on first use.
  const load = useLoad(async () => {
    const { box, layOut } = await import('./graph-layout.ts');
    return { box, ...layOut(isDrawn ? shapes : []) };
  }, [shapes]);
  if (!isDrawn)
    return (
      <Empty>
        A graph shows at most {nodesMax} tasks and {edgesMax} links, and this flow has more.
      </Empty>
    );
  const isCritical = (from: string, to: string): boolean =>
    criticalPath[criticalPath.indexOf(to) - 1] === from;

  return (
    <Loaded load={load}>
      {({ box, width, height, nodes, edges }) => (
        <Scroller label="Graph of the run">
          <svg
            class="graph fitted"
            viewBox={`0 0 ${width} ${height}`}
            style={{ maxWidth: `${width}px`, minWidth: `${scaleMin * width}px` }}
          >
            <title>
              Each task runs after those that point to it. The thick arrows are the critical path.
            </title>
            {edges.map(({ from, to, points }) => (
              <path
                key={`${from} ${to}`}
                d={arrowOf(points)}
                class={isCritical(from, to) ? 'critical' : undefined}
              />
            ))}
            {[...nodes].map(([name, centre]) => {
              const [x, y, items] = [centre.x - box.width / 2, centre.y - box.height / 2, itemsOf(name)];
              return (
                <a key={name} href={runHref(run, name)} class={toneOf(stateOfItems(items))}>
                  <title>{name}</title>
                  <rect x={x} y={y} width={box.width} height={box.height} rx={6} />
                  <text class="name" x={x + 10} y={y + 19}>
                    {name.length > nameLengthMax ? `${name.slice(0, nameLengthMax - 1)}…` : name}
                  </text>
                  <text x={x + 10} y={y + 36}>
                    {items.length > 0 && summaryOf(items)}
                  </text>
                </a>
              );
            })}
          </svg>
        </Scroller>
      )}
    </Loaded>
  );
}
