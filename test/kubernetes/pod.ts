import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { isServing } from '../../installation/supervisor/health.ts';
import { repository, run, until } from '../harness/index.ts';
import { ofKind, templateOf, workloadsOf } from './manifests.ts';

const logLengthMax = 2_000_000;

/**
 * A pod as a local process, with the container's own command, variables and mounts. Three things are translated, in all of
 * those: its paths go under a folder of its own, 0.0.0.0 becomes its own loopback address, and host names become addresses.
 */
export class Pod {
  readonly labels;
  container;
  log = '';
  /** Runs that ended unasked. */
  crashes: string[] = [];
  child: ChildProcess | undefined;
  private spec;
  private isWanted = false;

  constructor(
    readonly site,
    public workload,
    readonly name: string,
    /** Where it listens, and where the others reach it through the network. */
    readonly addresses: { own: string; shown: string },
  ) {
    const { metadata, spec } = templateOf(workload);
    this.labels = metadata.labels;
    this.spec = spec;
    [this.container] = spec.containers;
  }

  /** Takes its workload as the manifests now have it. */
  update(): void {
    this.workload = workloadsOf(this.site.objects).find(
      ({ metadata }) => metadata.name === this.workload.metadata.name,
    );
    this.spec = templateOf(this.workload).spec;
    [this.container] = this.spec.containers;
    this.mount();
  }

  get app(): string {
    return this.labels['app.kubernetes.io/name'];
  }

  private get root(): string {
    return join(this.site.folder, 'pods', this.name);
  }

  private local(text: string): string {
    return this.site
      .resolved(text)
      .replace(/^\/tmp\/|\/(etc|var\/lib)\/opsframe\//g, (path) => this.root + path)
      .replaceAll('0.0.0.0', this.addresses.own);
  }

  private filesOf({ configMap, secret }): Record<string, string> {
    const name = configMap?.name ?? secret.secretName;
    const found = ofKind(this.site.objects, configMap ? 'ConfigMap' : 'Secret').find(
      ({ metadata }) => metadata.name === name,
    );
    if (!found) throw new Error(`${this.name} needs ${name}, which is not among the manifests`);
    return Object.fromEntries(
      Object.entries(found.data).map(([key, value]) => [key, configMap ? value : atob(value)]),
    );
  }

  /** As the kubelet does at the start, and whenever a Secret changes. */
  mount(): void {
    for (const { name, mountPath } of this.container.volumeMounts) {
      const path = this.root + mountPath;
      const volume = this.spec.volumes.find((each) => each.name === name);
      if (!volume && !this.workload.spec.volumeClaimTemplates?.some(({ metadata }) => metadata.name === name))
        throw new Error(`${this.name} has no volume ${name}`);

      const claim = volume?.persistentVolumeClaim?.claimName;
      mkdirSync(claim ? dirname(path) : path, { recursive: true });
      if (claim && !existsSync(path)) symlinkSync(this.site.claim(claim), path);
      if (!volume?.configMap && !volume?.secret) continue;
      for (const [file, text] of Object.entries(this.filesOf(volume))) {
        writeFileSync(join(path, '.new'), this.local(text));
        renameSync(join(path, '.new'), join(path, file));
      }
    }
  }

  get launch() {
    const { env = [], envFrom = [], args } = this.container;
    const variables = Object.assign(
      {},
      ...envFrom.map(({ configMapRef }) => this.filesOf({ configMap: configMapRef })),
    );
    const expanded = (text) => text.replace(/\$\((\w+)\)/g, (whole, name) => variables[name] ?? whole);
    for (const { name, value, valueFrom } of env)
      variables[name] = valueFrom
        ? { 'metadata.name': this.name }[valueFrom.fieldRef.fieldPath]
        : expanded(value);

    const own = Object.entries(variables).map(([name, value]) => [
      name,
      name.match(/POD_NAME|REPLICA/) ? value : this.local(value),
    ]);
    const PATH = `${repository}/bin:${dirname(process.execPath)}:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin`;
    return {
      words: args.map((word) => this.local(expanded(word))),
      env: { PATH, ...Object.fromEntries(own) },
    };
  }

  /** It is started again whenever it ends, until `stop`. */
  start(): void {
    this.isWanted = true;
    if (this.child) return;
    this.mount();
    const { words, env } = this.launch;
    const child = spawn(words[0], words.slice(1), { env, cwd: this.root, stdio: ['ignore', 'pipe', 'pipe'] });
    this.child = child;
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => {
        this.log = (this.log.length > logLengthMax ? this.log.slice(-logLengthMax / 2) : this.log) + text;
      });
    child.on('exit', (status, signal) => {
      this.child = undefined;
      if (!this.isWanted) return;
      this.crashes.push(`${status ?? signal}: ${this.log.slice(-600)}`);
      setTimeout(() => this.isWanted && this.start(), 1000);
    });
  }

  /** One that outlasts its grace period would be killed by the kubelet, and is a failure here. */
  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.isWanted = false;
    if (!this.child?.kill(signal)) return;
    const graceMs = 1000 * (this.spec.terminationGracePeriodSeconds ?? 30);
    await once(this.child, 'exit', { signal: AbortSignal.timeout(graceMs) }).catch(() => {
      throw new Error(`${this.name} did not stop at ${signal}:\n${this.log.slice(-2000)}`);
    });
  }

  async passes({ grpc, httpGet, tcpSocket, exec }): Promise<boolean> {
    const host = this.addresses.own;
    if (grpc) return isServing(`${host}:${grpc.port}`, grpc.service);
    if (exec)
      return (
        (
          await run(
            exec.command[0],
            exec.command.slice(1).map((word) => this.local(word)),
          )
        ).status === 0
      );
    if (httpGet)
      return (
        await fetch(`http://${host}:${httpGet.port}${httpGet.path}`, { signal: AbortSignal.timeout(3000) })
      ).ok;
    const socket = connect(tcpSocket.port, host);
    await once(socket, 'connect').finally(() => socket.destroy());
    return true;
  }

  async ready(): Promise<void> {
    const { startupProbe, livenessProbe, readinessProbe } = this.container;
    for (const probe of [startupProbe, livenessProbe, readinessProbe].filter(Boolean))
      await until(
        () => this.passes(probe),
        `${this.name} to pass ${JSON.stringify(probe)}`,
        90_000,
        250,
      ).catch((error) => {
        throw new Error(`${error.message}\n${this.log.slice(-3000)}`);
      });
  }
}
