// Lets several test files share one installation or cluster, since starting one costs more than most files' tests.
//
// A file calls `joinInstallation` or `joinCluster`. Run alone, it gets a bed of its own. Under `make test` it is loaded
// by a file in test/suites/, which starts one bed for all of its members and runs them in a fixed order.
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { Cluster, type ClusterOptions, startCluster } from './cluster.ts';
import { Installation, startInstallation } from './installation.ts';

let current: { bed: Installation | Cluster; site: object } | undefined;

/** Each member is a test file's name, with a function that imports it. */
export function suite(
  kind: 'installation' | 'cluster',
  site: object,
  members: Record<string, () => Promise<unknown>>,
): void {
  beforeAll(async () => {
    const bed = await (kind === 'installation' ? startInstallation({ site }) : startCluster({ site }));
    bed.isShared = true;
    current = { bed, site };
  });

  afterAll(async () => {
    const bed = current?.bed;
    current = undefined;
    if (bed) bed.isShared = false;
    await bed?.stop();
  });

  for (const [name, load] of Object.entries(members)) describe(name, async () => void (await load()));
}

function sharedBed<Bed>(kind: new (...args: never[]) => Bed, site: object = {}): Bed | undefined {
  if (!current) return undefined;
  expect(current.bed, 'the kind of bed that the suite started').toBeInstanceOf(kind);
  expect(current.site, "the suite's settings must include this file's").toMatchObject(site);
  return current.bed as Bed;
}

export async function joinInstallation(options: { site?: object } = {}): Promise<Installation> {
  return sharedBed(Installation, options.site) ?? startInstallation(options);
}

/** A suite's cluster has every service but the gateway, so `services` only makes the file quicker when it runs alone. */
export async function joinCluster(options: ClusterOptions = {}): Promise<Cluster> {
  return sharedBed(Cluster, options.site) ?? startCluster(options);
}
