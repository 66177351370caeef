import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { Redis } from 'ioredis';
import { serverPassword } from '../../installation/secrets.ts';
import type { LocalSite } from '../kubernetes/local-site.ts';
import type { Pod } from '../kubernetes/pod.ts';

/** The volumes that a run can fill. */
const smallClaims = ['opsframe-devices', 'opsframe-canzlog'];

async function atRedis(site: LocalSite, pod: Pod, work) {
  const file = (name) => readFileSync(site.home.path('mounts/maintenance', name));
  const tls = { ca: file('ca.crt'), cert: file('tls.crt'), key: file('tls.key') };
  const login = { username: 'maintenance', password: serverPassword(site.home, 'redis', 'maintenance') };
  const redis = new Redis({ host: pod.addresses.shown, ...login, tls, commandTimeout: 5000 }).on(
    'error',
    () => undefined,
  );
  return work(redis).finally(() => redis.disconnect());
}

async function primaryOf(site: LocalSite): Promise<Pod> {
  const pods = site.podsOf('redis');
  const roles = await Promise.all(
    pods.map((pod) => atRedis(site, pod, (redis) => redis.role()).catch(() => [])),
  );
  return pods[
    Math.max(
      roles.findIndex(([role]) => role === 'master'),
      0,
    )
  ];
}

/** Each begins a fault, and returns how to end it. */
const faults = {
  async kill(_site, pod) {
    await pod.stop();
    return () => pod.start();
  },
  pause(_site, { child }) {
    child?.kill('SIGSTOP');
    return () => child?.kill('SIGCONT');
  },
  'cut off': (site, pod) => site.network.fail(pod, 'cut'),
  'drop the replies of': (site, pod) => site.network.fail(pod, 'drop'),
  async fill(site, pod) {
    if (pod.app === 'redis') {
      const limit = (bytes) => atRedis(site, pod, (redis) => redis.config('SET', 'maxmemory', bytes));
      await limit('1');
      return () => limit('1gb');
    }
    const filler = join(site.claim(`opsframe-${pod.app}`), 'filler');
    try {
      writeFileSync(filler, Buffer.alloc(64 * 2 ** 20));
    } catch (error) {
      if (error.code !== 'ENOSPC') throw error;
    }
    return () => rmSync(filler);
  },
};

/** Makes those volumes small file systems, which takes root. Returns how to undo it, or undefined. */
export function mountSmallDisks(site: LocalSite): (() => void) | undefined {
  const paths = smallClaims.map((name) => site.claim(name));
  const mounted = paths.filter(
    (path) => spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=32m', 'opsframe', path]).status === 0,
  );
  return mounted.length > 0 ? () => void spawnSync('umount', ['--lazy', ...mounted]) : undefined;
}

/** A round has one fault of a server and one or two of services, all at once. Returns what was done. */
export async function injectFaults(
  site: LocalSite,
  seed: number,
  rounds: number,
  canFillDisks: boolean,
): Promise<string[]> {
  const services = [
    ...new Set(
      site.lasting
        .filter(({ labels, app }) => labels['app.kubernetes.io/component'] && app !== 'gateway')
        .map(({ app }) => app),
    ),
  ];
  const among = (apps, fillable) =>
    fc
      .record({
        app: fc.constantFrom(...apps),
        replica: fc.nat(5),
        kind: fc.constantFrom(...Object.keys(faults)),
        lastsMs: fc.constantFrom(500, 2000, 5000, 8000, 12_000),
      })
      .filter(({ app, kind }) => kind !== 'fill' || fillable.includes(app));
  const ofServices = among([...services, 'power', 'partition'], canFillDisks ? ['devices', 'canzlog'] : []);
  const round = fc.tuple(
    among(['primary', 'primary', 'redis', 'sentinel', 'nats', 'nats'], ['primary']),
    fc.uniqueArray(ofServices, { minLength: 1, maxLength: 2, selector: ({ app }) => app }),
  );

  const done = [];
  for (const plan of fc.sample(fc.noBias(round), { seed, numRuns: rounds })) {
    await delay(2000);
    const struck = plan.flat().map(async ({ app, replica, kind, lastsMs }) => {
      const pods = site.podsOf(app);
      const pod = app === 'primary' ? await primaryOf(site) : pods[replica % pods.length];
      done.push(
        `${new Date().toISOString()} ${kind} ${pod.name}${app === 'primary' ? ' (primary)' : ''} for ${lastsMs} ms`,
      );
      const mend = await faults[kind](site, pod);
      await delay(lastsMs);
      await mend();
      await pod.ready();
    });
    await Promise.all(struck);
  }
  return done;
}
