// The partitions that a process offers to POWER.
import type { PartitionOffer } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Site } from '../site-settings.ts';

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

/** The same classes under other names, so that an operator can tell replicas apart: G1 and on for the first, then H1. */
export function offersOfReplica(
  site: Pick<Site, 'partitions' | 'dynamicClasses'>,
  partitions: Site['partitions'],
  replica: number,
): PartitionOffer[] {
  const isFree = (letter: string): boolean =>
    !(letter in site.dynamicClasses || partitions.some(({ name }) => name.startsWith(letter)));
  const letters = [...'GHIJKLMNOPQRSTUVWXYZ'].filter(isFree);
  const letter = letters[replica - 1];
  if (!letter || partitions.length > places.length)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `There are names for ${letters.length} further replicas of ${places.length} partitions each. Give the others an OPSFRAME_SYSTEM of their own.`,
    );
  const renamed = partitions.map(({ classes }, index) => ({ name: letter + places[index], classes }));
  return offersOf({ ...site, dynamicClasses: {} }, renamed);
}
