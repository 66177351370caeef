import { X509Certificate } from 'node:crypto';
import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { services } from '../../installation/catalog.ts';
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
      expect(spec.volumes.flatMap(({ secret }) => secret?.secretName.replace(/-\w{10}$/, '') ?? [])).toEqual([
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

test("a site's secrets follow its kustomization, and a new subscriber restarts NATS alone", async () => {
  const site = join(folder, 'growing');
  const specsOf = (objects) =>
    Object.fromEntries(['nats', 'redis'].map((name) => [name, named(objects, name).spec]));
  await siteOf('growing', '--names', 'one.example.com');
  expect((await run(opsframe, ['init', site, '--overlay', 'production'])).stderr).toContain(
    'Change that to overlays/production',
  );
  const kustomization = join(site, 'kustomization.yaml');
  writeFileSync(
    kustomization,
    readFileSync(kustomization, 'utf8').replace('overlays/dev', 'overlays/production'),
  );
  const before = specsOf(await siteOf('growing', '--names', 'two.example.com'));
  expect(readFileSync(join(site, 'mounts/power/redis-url'), 'utf8')).toMatch(/^rediss\+sentinel:/);
  const certificate = new X509Certificate(readFileSync(join(site, 'mounts/nats/tls.crt')));
  for (const name of ['one.example.com', 'two.example.com', 'opsframe-nats-0.opsframe-nats.opsframe.svc'])
    expect(certificate.checkHost(name)).toBe(name);

  appendFileSync(join(site, 'site.yaml'), 'subscribers: { billing: [opsframe.power.>] }\n');
  const after = specsOf(await siteOf('growing'));
  expect(after.redis).toEqual(before.redis);
  expect(after.nats).not.toEqual(before.nats);

  for (const name of ['secrets', 'mounts']) rmSync(join(site, name), { recursive: true });
  expect((await run(opsframe, ['init', site])).stderr).toContain('without its secrets folder');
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
