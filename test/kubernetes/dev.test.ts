import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { AckPolicy, connect } from 'nats';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { platformMetrics } from '../../lib/platform/telemetry/metrics.ts';
import { canzlogMetrics } from '../../services/canzlog/metrics.ts';
import { consoleMetrics } from '../../services/console/metrics.ts';
import { powerMetrics } from '../../services/power/metrics.ts';
import { schedulerMetrics } from '../../services/scheduler/metrics.ts';
import { repository, until } from '../harness/index.ts';
import { lineMode } from '../scheduler/line-mode.ts';
import { LocalSite } from './local-site.ts';
import { allows } from './manifests.ts';

const spans = [];
const collector = createServer(async (request, response) => {
  const { resourceSpans } = JSON.parse(Buffer.concat(await request.toArray()).toString());
  spans.push(...resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans)));
  response.end('{}');
});

const site = new LocalSite();
const cli = (words, options = {}) => site.exec('cli', ['opsframe', ...words], options);

beforeAll(async () => {
  await once(collector.listen(0, '127.0.0.1'), 'listening');
  await site.create('dev', {
    scheduler: { startDelay: 1 },
    telemetry: { otlpEndpoint: `http://127.0.0.1:${collector.address().port}` },
    subscribers: { billing: ['opsframe.power.rdr.ended'] },
  });
  await site.start();
});

afterAll(async () => {
  await site.stop();
  collector.close();
});

test("the guide's commands sign in and run a job", async () => {
  expect((await cli(['login', 'ADMIN'], { input: site.adminPassword })).status).toBe(0);
  expect(await cli(['run', '--wait', '--', 'echo', 'hello'])).toMatchObject({ status: 0, stdout: 'hello\n' });
  expect(await cli(['doctor'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/OK +partitions +5 started/),
  });
});

test('the network policies allow each service exactly the peers that it has clients for', () => {
  const ports = { redis: 6379, nats: 4222 };
  for (const { app, labels, log } of site.lasting.filter(({ app }) => !(app in ports))) {
    const { peers } = JSON.parse(log.split('\n').find((line) => line.includes('"listening"')));
    const allowed = site.lasting.filter((other) =>
      allows(site.objects, labels, other.labels, ports[other.app] ?? 7000),
    );
    expect([app, allowed.map((other) => other.app).sort()]).toEqual([app, peers]);
  }
});

test("one trace runs from a slot through submit and a step to the console's action", async () => {
  const rules = {
    files: [
      {
        kind: 'MSG',
        name: 'T',
        load: true,
        actions: [{ name: 'SEEN', message: 'EOJ TRACED', command: 'D RDR' }],
      },
    ],
  };
  expect((await cli(['rules', 'apply', '-'], { input: stringify(rules) })).status).toBe(0);
  const scheduler = lineMode(site.admin);
  await scheduler.run('schedule TRACED echo $TRACEPARENT');
  const [{ jobNumber }] = await scheduler.ended('TRACED');
  const [, traceId, spanId] = String(await site.admin.output(jobNumber)).split('-');

  const lineageOf = (span) =>
    span ? [...lineageOf(spans.find((each) => each.spanId === span.parentSpanId)), span.name] : [];
  const lineages = () =>
    spans.filter((span) => span.traceId === traceId).map((span) => lineageOf(span).join(' > '));
  await expect
    .poll(lineages, { timeout: 30_000 })
    .toEqual(
      expect.arrayContaining([
        'slot TRACED > submit > job TRACED > step 1',
        'slot TRACED > submit > action SEEN > opsframe.command.v1.CommandService/Execute',
      ]),
    );
  expect(spans.find((span) => span.spanId === spanId).name).toBe('step 1');
});

test('the metrics are measured, and the dashboard, the alerts and the adapter use their real names and labels', async () => {
  await site.admin.wait(await site.admin.submit(['sh', '-c', 'exit 8']));
  await site.admin.submit(['true'], { attributes: { class: 'Z' } });
  const scrape = async () => {
    const pods = site.lasting.filter(({ labels }) => labels['app.kubernetes.io/component']);
    return (
      await Promise.all(
        pods.map(async ({ addresses }) => (await fetch(`http://${addresses.own}:9464/metrics`)).text()),
      )
    ).join('');
  };
  await expect.poll(scrape).toContain('opsframe_jobs_ended_total{result="failed",service="power"} 1');
  const text = await scrape();
  expect(text).toContain('opsframe_jobs_waiting{class="Z",service="power"} 1');
  expect(Number(/oldest_waiting_job_seconds\{class="Z".* (.*)/.exec(text)[1])).toBeGreaterThan(0);
  expect(text).toContain('opsframe_schedule_lateness_seconds_count{service="scheduler"} 1');

  // The certificate's is only there under TLS, where the production test looks for it.
  const labelsOf = (name) =>
    new RegExp(`^${name}(?:_bucket)?\\{(.*)\\}`, 'm').exec(text)?.[1] ??
    (name.includes('certificate_expiry') ? '' : undefined);
  const declared = [platformMetrics, canzlogMetrics, consoleMetrics, powerMetrics, schedulerMetrics];
  expect(
    declared.flatMap(({ names }) => names).filter((name) => labelsOf(`opsframe_${name}`) === undefined),
  ).toEqual([]);

  const file = (name) => parse(readFileSync(join(repository, 'deploy/monitoring', name), 'utf8'));
  const queries = [
    ...file('alerts.yaml').groups[0].rules.map(({ expr }) => expr),
    ...file('dashboard.json').panels.map(({ targets }) => targets[0].expr),
    file('adapter.yaml').rules.external[0].metricsQuery,
  ];
  for (const query of queries.filter((each) => !each.includes('kube_'))) {
    const found = query.match(/opsframe_\w+/g).map(labelsOf);
    expect(found, query).not.toContain(undefined);
    const used = [...query.matchAll(/by \(([^)]*)\)|\{(\w+)=/g)].flatMap(
      ([, list, one]) => list?.split(', ') ?? one,
    );
    for (const label of used) expect(found.join(), query).toContain(`${label}=`);
  }
});

test('a subscriber reads its own subjects, durably too, and no others', async () => {
  const { host, username, password } = new URL(
    site.resolved(site.home.read('secrets/subscriber-billing.url')!.trim().replaceAll('.opsframe.svc', '')),
  );
  const nats = await connect({
    servers: host,
    user: username,
    pass: password,
    inboxPrefix: `_INBOX.${username}`,
  });
  onTestFinished(() => nats.close());
  const { consumers } = await nats.jetstreamManager();
  const add = (stream, filter_subject) =>
    consumers.add(stream, { durable_name: 'billing', filter_subject, ack_policy: AckPolicy.Explicit });

  await expect(add('OPSFRAME_POWER', 'opsframe.power.>')).rejects.toThrow(/Permissions Violation/);
  await expect(add('OPSFRAME_POWER', undefined)).rejects.toThrow(/Permissions Violation/);
  await expect(add('OPSFRAME_CONSOLE', 'opsframe.console.>')).rejects.toThrow(/Permissions Violation/);
  await expect(nats.subscribe('opsframe.console.>')[Symbol.asyncIterator]().next()).rejects.toThrow(
    /Permissions Violation/,
  );

  await add('OPSFRAME_POWER', 'opsframe.power.rdr.ended');
  const consumer = await nats.jetstream().consumers.get('OPSFRAME_POWER', 'billing');
  const message = await consumer.next();
  expect(message.subject).toBe('opsframe.power.rdr.ended');
  expect(await message.ackAck()).toBe(true);
});

test('a service does not listen beyond loopback in plain text unless it is told to', async () => {
  const { status, stdout } = await site.exec('power', undefined, {
    env: { OPSFRAME_LISTEN: '192.0.2.1:7000', OPSFRAME_ALLOW_PLAINTEXT: 'false' },
  });
  expect([status, stdout]).toEqual([253, expect.stringContaining('beyond loopback, and there is no TLS')]);
});

test('an address that guesses is turned away, whatever it shows next', async () => {
  const login = (value) =>
    site.admin.security.login({ credential: { $case: 'apiKey', value } }).catch(({ code }) => code);
  await until(
    async () => (await Promise.all(Array(60).fill('ofk_wrong').map(login))).includes('RESOURCE_EXHAUSTED'),
    'the limit',
    60_000,
    0,
  );
  expect(site.lasting.flatMap(({ crashes }) => crashes)).toEqual([]);
  expect([...site.network.denied]).toEqual([]);
  expect([...site.network.seen]).toContain('partition > power:7000');
});

test('the backup job and the restore job carry a site to empty stores', async () => {
  expect(await site.exec('backup')).toMatchObject({ status: 0 });
  await Promise.all(site.lasting.map((pod) => pod.stop()));

  const other = await new LocalSite().create('dev');
  onTestFinished(() => other.stop());
  cpSync(site.claim('opsframe-backups'), other.claim('opsframe-backups'), { recursive: true });
  await other.start(other.podsOf('redis', 'nats'));
  expect(await other.exec('restore')).toMatchObject({ status: 0 });
  await other.start(other.podsOf('security', 'power'));
  expect(String(await other.signIn('ADMIN', site.adminPassword).output(1))).toBe('hello\n');
  expect((await other.exec('restore')).stderr).toContain("already holds an installation's data");
});
