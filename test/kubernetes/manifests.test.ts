import { readFileSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { services } from '../../cli/installation/catalog.ts';
import { opsframe, repository, run, temporaryFolder } from '../harness/index.ts';
import { allows, ofKind, render, selects, templateOf, workloadsOf } from './manifests.ts';

const folder = temporaryFolder();
afterAll(() => rmSync(folder, { recursive: true }));

async function siteOf(name, ...flags) {
  const { status, stderr } = await run(opsframe, ['init', join(folder, name), ...flags]);
  expect(status, stderr).toBe(0);
  return render(join(folder, name));
}

const named = (objects, name) =>
  workloadsOf(objects).find(({ metadata }) => metadata.name === `opsframe-${name}`);
const labelsOf = (objects, name) => templateOf(named(objects, name)).metadata.labels;

describe.each(['dev', 'production'])('the %s overlay', (overlay) => {
  let objects;
  beforeAll(async () => {
    objects = await siteOf(overlay, '--overlay', overlay, '--image', 'example.com:5000/opsframe:1.2');
  });

  test('is valid Kubernetes, with or without a site, and holds no secret itself', async () => {
    const bare = await render(join(repository, 'deploy/k8s/overlays', overlay));
    expect(ofKind(bare, 'Secret')).toEqual([]);
    for (const object of [...bare, ...objects]) {
      const model = createRequire(import.meta.url)(`kubernetes-models/${object.apiVersion}/${object.kind}`)[
        object.kind
      ];
      expect(() => new model(object).validate(), `${object.kind} ${object.metadata.name}`).not.toThrow();
    }
  });

  test('every container is limited, unprivileged, and has its own Secret alone', () => {
    for (const workload of workloadsOf(objects)) {
      const { spec, metadata } = templateOf(workload);
      expect(spec).toMatchObject({
        automountServiceAccountToken: false,
        securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
        containers: [
          {
            image: 'example.com:5000/opsframe:1.2',
            resources: { requests: { cpu: expect.any(String) }, limits: { memory: expect.any(String) } },
            securityContext: {
              readOnlyRootFilesystem: true,
              allowPrivilegeEscalation: false,
              capabilities: { drop: ['ALL'] },
            },
          },
        ],
      });
      expect(spec.volumes.flatMap(({ secret }) => secret?.secretName ?? [])).toEqual([
        `opsframe-${metadata.labels['app.kubernetes.io/name']}`,
      ]);
      expect(selects(workload.spec.selector ?? {}, metadata.labels)).toBe(true);
    }
  });

  test('a partition has no credential for the stores, and no way to them', () => {
    const { data } = ofKind(objects, 'Secret').find(({ metadata }) => metadata.name === 'opsframe-partition');
    expect(Object.keys(data).sort()).toEqual(['ca.crt', 'service-key', 'tls.crt', 'tls.key']);
    const partition = labelsOf(objects, 'partition');
    expect(allows(objects, partition, labelsOf(objects, 'redis'), 6379)).toBe(false);
    expect(allows(objects, partition, labelsOf(objects, 'nats'), 4222)).toBe(false);
    expect(allows(objects, {}, labelsOf(objects, 'power'), 7000)).toBe(false);
    expect(allows(objects, { 'opsframe/client': 'true' }, labelsOf(objects, 'power'), 7000)).toBe(true);
  });

  test('a partition outlives its grace', () => {
    const site = ofKind(objects, 'ConfigMap').find(({ data }) => data['site.yaml']);
    const { terminationGracePeriodSeconds } = templateOf(named(objects, 'partition')).spec;
    expect(1000 * terminationGracePeriodSeconds).toBeGreaterThan(
      parse(site.data['site.yaml']).shutdownGraceMs + 10_000,
    );
  });
});

test('an outside Redis or NATS needs only its URL', async () => {
  const url = 'rediss://user:pass@redis.example.com:6380';
  const objects = await siteOf('outside', '--overlay', 'production', '--redis-url', url);
  expect(ofKind(objects, 'StatefulSet').map(({ metadata }) => metadata.name)).toEqual([
    'opsframe-nats',
    'opsframe-partition',
  ]);
  expect(
    atob(
      ofKind(objects, 'Secret').find(({ metadata }) => metadata.name === 'opsframe-power').data['redis-url'],
    ),
  ).toBe(url);
  expect(['power', 'partition'].map((name) => allows(objects, labelsOf(objects, name), {}, 6380))).toEqual([
    true,
    false,
  ]);
});

test('init keeps its secrets private, and the same when it runs again', async () => {
  const site = join(folder, 'dev');
  const before = readFileSync(join(site, 'mounts/power/service-key'), 'utf8');
  expect((await run(opsframe, ['init', site])).status).toBe(0);
  expect(readFileSync(join(site, 'mounts/power/service-key'), 'utf8')).toBe(before);
  expect(statSync(site).mode & 0o777).toBe(0o700);

  expect((await run(opsframe, ['init', folder])).stderr).toContain('holds other files');
  expect((await run(opsframe, ['init', site, '--overlay', 'test'])).stderr).toContain('--overlay is wrong');
  expect((await run(opsframe, ['init', site, '--nats-url', 'http://x'])).stderr).toContain(
    '--nats-url is wrong',
  );
});

test('Compose runs every service, with files that init has made', () => {
  const compose = parse(readFileSync(join(repository, 'deploy/compose.yaml'), 'utf8'), { merge: true });
  for (const { name, runsJobs } of services) {
    const { command, environment, volumes, networks } = compose.services[`opsframe-${name}`];
    expect(command).toEqual(['opsframe', 'serve', name]);
    expect(volumes).toContain(`\${OPSFRAME_SITE:-../site}/mounts/${name}:/etc/opsframe/secret:ro`);
    for (const path of Object.values(environment).filter((value) =>
      value.startsWith('/etc/opsframe/secret/'),
    ))
      expect(
        statSync(path.replace('/etc/opsframe/secret', join(folder, 'dev/mounts', name))).mode & 0o004,
      ).toBeTruthy();
    if (runsJobs) expect(networks).not.toContain('stores');
  }
});
