import { randomInt } from 'node:crypto';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { Home } from '../../installation/home.ts';
import { Certificates } from '../../lib/platform/tls.ts';
import { opsframe, run, Target } from '../harness/index.ts';
import { ofKind, render, selects, workloadsOf } from './manifests.ts';
import { Network } from './network.ts';
import { Pod } from './pod.ts';

const podsMax = 40;

/** A site that `opsframe init` made, rendered by kubectl and run as local processes, each on a loopback address of its own. */
export class LocalSite extends Target {
  // No blank in the name: the paths that it stands in for have none, and the servers' settings do not quote them.
  readonly folder = mkdtempSync(join(tmpdir(), 'opsframe-site-'));
  readonly home = new Home(join(this.folder, 'site'));
  readonly network = new Network(this);
  objects = [];
  pods: Pod[] = [];
  private readonly subnet = `127.${randomInt(64, 255)}.${randomInt(255)}`;

  async create(overlay: 'dev' | 'production', settings = {}): Promise<this> {
    const names = Array.from({ length: podsMax }, (_, index) => `${this.subnet}.${100 + index}`);
    await this.command(['init', this.home.root, '--overlay', overlay, '--names', names.join()]);
    this.home.write(
      'site.yaml',
      stringify({ ...parse(readFileSync(this.home.path('site.yaml'), 'utf8')), ...settings }),
    );
    if ('subscribers' in settings) await this.command(['init', this.home.root]);
    this.objects = await render(this.home.root);
    if (overlay === 'production') this.certificates = Certificates.inDirectory(this.home.path('mounts/cli'));

    for (const workload of workloadsOf(this.objects)) {
      const { name } = workload.metadata;
      const scaler = ofKind(this.objects, 'HorizontalPodAutoscaler').find(
        ({ spec }) => spec.scaleTargetRef.name === name,
      );
      for (let ordinal = 0; ordinal < (scaler?.spec.minReplicas ?? workload.spec.replicas ?? 1); ordinal++) {
        const index = this.pods.length;
        this.pods.push(
          new Pod(this, workload, `${name}-${ordinal}`, {
            own: `${this.subnet}.${index + 1}`,
            shown: names[index],
          }),
        );
      }
    }
    await this.network.open();
    return this;
  }

  /** Those that run all the time. */
  get lasting(): Pod[] {
    return this.pods.filter(({ app }) => app !== 'maintenance' && app !== 'cli');
  }

  podsOf(...apps: string[]): Pod[] {
    return this.pods.filter(({ app }) => apps.includes(app));
  }

  async start(pods = this.lasting): Promise<void> {
    for (const pod of pods) pod.start();
    for (const pod of pods) await pod.ready();
  }

  /** kubectl apply, for a change of Secrets. */
  async apply(): Promise<void> {
    this.objects = await render(this.home.root);
    for (const pod of this.pods) pod.update();
  }

  /** kubectl exec in a workload's pod; without words, its container's own command. */
  exec(workload: string, words?: string[], options = {}) {
    const pod = this.pods.find(({ name }) => name === `opsframe-${workload}-0`)!;
    pod.mount();
    const { launch } = pod;
    const [program, ...rest] = words ?? launch.words;
    return run(program, rest, { ...options, env: { ...launch.env, ...options.env } });
  }

  async command(words: string[]): Promise<void> {
    const { status, stderr } = await run(opsframe, words);
    if (status !== 0) throw new Error(stderr);
  }

  claim(name: string): string {
    if (!ofKind(this.objects, 'PersistentVolumeClaim').some(({ metadata }) => metadata.name === name))
      throw new Error(`no claim ${name}`);
    const path = join(this.folder, 'claims', name);
    mkdirSync(path, { recursive: true });
    return path;
  }

  /** What the cluster's DNS would answer for a StatefulSet's pod, and for a headless Service. */
  resolved(text: string): string {
    return text
      .replace(
        /(opsframe-[a-z]+-\d)\.opsframe-[a-z]+/g,
        (whole, pod) => this.pods.find(({ name }) => name === pod)?.addresses.shown ?? whole,
      )
      .replace(/(opsframe-[a-z]+):(\d+)/g, (whole, name, port) => {
        const service = ofKind(this.objects, 'Service').find(({ metadata }) => metadata.name === name);
        const behind = this.pods.filter(
          ({ labels }) => service && selects({ matchLabels: service.spec.selector }, labels),
        );
        return behind.map(({ addresses }) => `${addresses.shown}:${port}`).join() || whole;
      });
  }

  address(service: string): string {
    return this.resolved(`opsframe-${service}:7000`);
  }

  /** For a look after a failure. */
  saveLogs(file: string): void {
    for (const { name, log } of this.pods) appendFileSync(file, log.replace(/^(?=.)/gm, `${name} `));
  }

  async stop(): Promise<void> {
    this.closeClients();
    await Promise.all(this.pods.map((pod) => pod.stop()));
    this.network.close();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
