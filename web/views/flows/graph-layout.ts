// Places a flow's tasks in columns, and routes each edge through the gaps, so that none passes behind a task.
import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from '@dagrejs/dagre';

export const box = { width: 168, height: 46 };

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  /** Their centres. */
  readonly nodes: Map<string, Point>;
  /** Each pair of points is a curve across a gap. Between two pairs, the edge goes straight through a column. */
  readonly edges: { from: string; to: string; points: Point[] }[];
}

export function layOut(tasks: readonly { name: string; after: readonly string[] }[]): Layout {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>().setGraph({
    rankdir: 'LR',
    nodesep: 18,
    edgesep: 14,
    ranksep: 56,
    marginx: 16,
    marginy: 16,
  });
  // The library keeps nodes in plain objects, where a task named `constructor` would not be safe.
  const idOf = (name: string): string => `task ${name}`;
  for (const { name } of tasks) graph.setNode(idOf(name), { ...box });
  for (const { name, after } of tasks) for (const from of after) graph.setEdge(idOf(from), idOf(name), {});
  layout(graph);

  const centreOf = (name: string): Point => ({
    x: graph.node(idOf(name)).x ?? 0,
    y: graph.node(idOf(name)).y ?? 0,
  });
  const nodes = new Map(tasks.map(({ name }) => [name, centreOf(name)]));
  const columns = new Set([...nodes.values()].map(({ x }) => Math.round(x)));
  const sides = ({ x, y }: Point): Point[] => [
    { x: x - box.width / 2, y },
    { x: x + box.width / 2, y },
  ];
  const edges = tasks.flatMap(({ name: to, after }) =>
    after.map((from) => {
      // The layout keeps a lane free for the edge in each column that it crosses.
      const route: Point[] = graph.edge(idOf(from), idOf(to)).points ?? [];
      const lanes = route.slice(1, -1).filter(({ x }) => columns.has(Math.round(x)));
      return { from, to, points: [centreOf(from), ...lanes, centreOf(to)].flatMap(sides).slice(1, -1) };
    }),
  );
  const { width = 0, height = 0 } = graph.graph();
  return {
    width,
    height: Math.max(height, ...edges.flatMap(({ points }) => points.map(({ y }) => y + 16))),
    nodes,
    edges,
  };
}
