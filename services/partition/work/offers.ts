// The partitions that a process offers to POWER.
import type { PartitionOffer } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { Site } from '../../../lib/platform/config/site.ts';

/** VSE's twelve static partitions, each with the class that is its own. */
const staticPartitions = [
  { name: 'BG', classes: '0' },
  ...[...'123456789AB'].map((digit) => ({ name: `F${digit}`, classes: digit })),
];

/** The second character of a dynamic partition's name. The first is its class. */
const places = [...'123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

/** `chosen` replaces the site's static partitions, and then none is held in reserve for an operator to start. */
export function offersOf(
  site: Pick<Site, 'partitions' | 'dynamicClasses'>,
  chosen?: Site['partitions'],
): PartitionOffer[] {
  const plain = { stopped: false, dynamic: false, memoryBytes: 0 };
  const started = chosen ?? site.partitions;
  const reserve = chosen
    ? []
    : staticPartitions.filter(({ name }) => !started.some((each) => each.name === name));
  const taken = new Set([...staticPartitions, ...site.partitions, ...started].map(({ name }) => name));

  const dynamic = Object.entries(site.dynamicClasses).flatMap(([classes, { max, memory = 0 }]) =>
    places
      .map((place) => classes + place)
      .filter((name) => !taken.has(name))
      .slice(0, max)
      .map((name) => ({ ...plain, name, classes, dynamic: true, memoryBytes: memory })),
  );
  return [
    ...started.map((each) => ({ ...plain, ...each })),
    ...reserve.map((each) => ({ ...plain, ...each, stopped: true })),
    ...dynamic,
  ];
}
