import fc from 'fast-check';
import { expect, test } from 'vitest';
import { box, layOut } from '../../web/views/flows/graph-layout.ts';

test('no edge of a graph passes behind a task', () => {
  const graphs = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 14, size: 'max' });
  const property = fc.property(graphs, (links) => {
    const tasks = links.map((each, index) => ({
      name: `t${index}`,
      after: index > 0 ? [...new Set(each.map((link) => `t${link % index}`))] : [],
    }));
    const { nodes, edges } = layOut(tasks);
    // A step of an edge lies within the rectangle of its two points.
    const meets = (from, to, { x, y }) =>
      from.x < x + box.width / 2 - 1 &&
      to.x > x - box.width / 2 + 1 &&
      Math.min(from.y, to.y) < y + box.height / 2 &&
      Math.max(from.y, to.y) > y - box.height / 2;
    const hidden = edges.filter(({ points }) =>
      points.slice(1).some((to, index) => [...nodes.values()].some((node) => meets(points[index], to, node))),
    );
    expect(edges).toHaveLength(tasks.flatMap(({ after }) => after).length);
    expect(hidden).toEqual([]);
  });
  fc.assert(property, { seed: 2027, numRuns: 60 });
});
