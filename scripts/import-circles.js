// Finds the circles in a graph of imports.

/** Returns the shortest path of imports that leads from a file back to itself, or undefined if there is none. */
function circleThrough(start, imports) {
  const paths = new Map([[start, [start]]]);
  for (const [file, path] of paths) {
    for (const target of imports.get(file) ?? []) {
      if (target === start) return [...path, start];
      if (!paths.has(target)) paths.set(target, [...path, target]);
    }
  }
  return undefined;
}

/** `imports` maps each file to those that it imports. Every file that is on a circle is on one that is returned. */
export function circlesIn(imports) {
  const reported = new Set();
  const circles = [];
  for (const file of imports.keys()) {
    const circle = reported.has(file) ? undefined : circleThrough(file, imports);
    if (!circle) continue;
    circles.push(circle);
    for (const member of circle) reported.add(member);
  }
  return circles;
}
