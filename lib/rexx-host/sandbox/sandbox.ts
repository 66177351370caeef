// Runs execs in sandboxes, one for each user, so that an exec that eats memory or never yields harms no other user.
import { AsyncResource } from 'node:async_hooks';
import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { type BirpcReturn, createBirpc } from 'birpc';
import { residentBytesOf } from '../../platform/resident-memory.ts';
import { RexxError, type RunOptions } from '../../rexx/index.ts';
import { hostSideOf, type SandboxHost } from './host-side.ts';
import type { Envelope, ExecSide, HostSide } from './protocol.ts';

export type { SandboxHost };

const residentMibMax = 384;
const heapMibMax = 256;
const lookEveryMs = 50;
const idleMsMax = 60_000;
/** How long an exec that is cancelled may stay silent before its whole sandbox is killed. */
const silenceMsMax = 2000;

const program = fileURLToPath(new URL('process.js', import.meta.url));
const sandboxes = new Map<string, Sandbox>();

interface Conversation {
  receive(data: unknown): void;
  fail(cause: string): void;
  isCancelled(): boolean;
}

class Sandbox {
  private readonly user: string;
  private readonly child: ChildProcess;
  private readonly conversations = new Map<number, Conversation>();
  private count = 0;
  private heardAt = 0;
  private timer: NodeJS.Timeout | undefined;
  private killCause: string | undefined;

  constructor(user: string) {
    this.user = user;
    this.child = fork(program, [], {
      env: {},
      execArgv: [`--max-old-space-size=${heapMibMax}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', ({ exec, data }: Envelope) => {
      this.heardAt = performance.now();
      this.conversations.get(exec)?.receive(data);
    });
    this.child.on('error', (error) => this.end(`could not start: ${error.message}`));
    // V8 aborts when its heap is full.
    this.child.on('exit', (status, signal) =>
      this.end(signal === 'SIGABRT' ? this.memoryCause : `ended with ${signal ?? `exit status ${status}`}`),
    );
  }

  /** Gives the ways to send, and to leave. */
  join(conversation: Conversation): { post(data: unknown): void; leave(): void } {
    const exec = ++this.count;
    if (this.conversations.set(exec, conversation).size === 1) {
      clearTimeout(this.timer);
      this.heardAt = performance.now();
      this.timer = setInterval(() => this.look(), lookEveryMs);
    }
    return {
      post: (data) => this.child.send({ exec, data }, () => undefined),
      leave: () => {
        this.conversations.delete(exec);
        if (this.conversations.size > 0) return;
        clearInterval(this.timer);
        this.timer = setTimeout(() => this.kill('was idle'), idleMsMax).unref();
      },
    };
  }

  private get memoryCause(): string {
    return `passed its limit of ${residentMibMax} MiB of memory. Work in parts`;
  }

  private look(): void {
    const isSilent = performance.now() - this.heardAt > silenceMsMax;
    if (residentBytesOf(this.child.pid ?? 0) > residentMibMax * 2 ** 20) this.kill(this.memoryCause);
    else if (isSilent && [...this.conversations.values()].some((each) => each.isCancelled()))
      this.kill('was killed, since one of them did not heed a cancel');
  }

  private kill(cause: string): void {
    this.killCause ??= cause;
    this.child.kill('SIGKILL');
    if (sandboxes.get(this.user) === this) sandboxes.delete(this.user);
  }

  private end(cause: string): void {
    this.kill(cause);
    for (const each of this.conversations.values())
      each.fail(`The process for the execs of ${this.user} ${this.killCause}.`);
  }
}

/** As `Exec`, in the sandbox of the host's user. */
export class SandboxedExec {
  /** How many have run, as last heard. */
  clauses = 0;

  private readonly source: { name: string; source: string };
  private readonly host: SandboxHost;
  private readonly options: RunOptions;

  constructor(source: { name: string; source: string }, host: SandboxHost, options: RunOptions = {}) {
    this.source = source;
    this.host = host;
    this.options = options;
  }

  /** Gives the value of EXIT, or throws a RexxError. */
  async run(): Promise<string | undefined> {
    const { host, options } = this;
    const { user = '' } = host;
    const sandbox = sandboxes.get(user) ?? new Sandbox(user);
    sandboxes.set(user, sandbox);

    const ended = new AbortController();
    let receive = (_data: unknown): void => undefined;
    const { post, leave } = sandbox.join({
      // Bound, so that CMDMON charges the exec with the work that its host does for it.
      receive: AsyncResource.bind((data: unknown) => receive(data)),
      fail: (cause) => exec.$close(this.exhausted(cause)),
      isCancelled: () => options.signal?.aborted ?? false,
    });
    const hostSide = hostSideOf(host, {
      signal: ended.signal,
      exec: () => exec,
      onProgress: ({ clauses }) => Object.assign(this, { clauses }),
    });
    const exec: BirpcReturn<ExecSide, HostSide> = createBirpc<ExecSide, HostSide>(hostSide, {
      post,
      on(listener) {
        receive = listener;
      },
      timeout: -1,
    });

    try {
      const running = exec.run({
        ...this.source,
        arguments: options.arguments ?? [],
        limits: options.limits ?? {},
        zone: host.zone,
        aheadMs: host.now() - Date.now(),
        user,
        environment: host.environment,
        functions: Object.keys(host.functions ?? {}),
        environments: Object.keys(host.environments ?? {}),
        pools: Object.keys(host.pools ?? {}),
        hasFiles: host.files !== undefined,
      });
      const cancel = (): void => void exec.cancel.asEvent().catch(() => undefined);
      options.signal?.addEventListener('abort', cancel, { signal: ended.signal });
      if (options.signal?.aborted) setImmediate(cancel);

      const ending = await running;
      if ('value' in ending) return ending.value;
      throw Object.assign(new RexxError(ending.error.code, ending.error.message), {
        place: ending.error.place,
      });
    } finally {
      ended.abort();
      leave();
    }
  }

  private exhausted(cause: string): RexxError {
    return Object.assign(new RexxError('5.1', cause), {
      place: { exec: this.source.name, line: 0, text: '' },
    });
  }
}
