// The numbers of Linux's interface that the launcher needs and perl-base does not know.

const systemCalls: Partial<Record<NodeJS.Architecture, Record<string, number>>> = {
  x64: {
    chdir: 80,
    clock_gettime: 228,
    clone: 56,
    close: 3,
    dup3: 292,
    execve: 59,
    fcntl: 72,
    mount: 165,
    openat: 257,
    pipe2: 293,
    prctl: 157,
    prlimit64: 302,
    read: 0,
    rt_sigprocmask: 14,
    setgid: 106,
    setgroups: 116,
    setsid: 112,
    setuid: 105,
    signalfd4: 289,
    wait4: 61,
    write: 1,
  },
  arm64: {
    chdir: 49,
    clock_gettime: 113,
    clone: 220,
    close: 57,
    dup3: 24,
    execve: 221,
    fcntl: 25,
    mount: 40,
    openat: 56,
    pipe2: 59,
    prctl: 167,
    prlimit64: 261,
    read: 63,
    rt_sigprocmask: 135,
    setgid: 144,
    setgroups: 159,
    setsid: 157,
    setuid: 146,
    signalfd4: 74,
    wait4: 260,
    write: 64,
  },
};

/** The launcher's arguments, or undefined on a machine that it does not run on. */
export function systemCallArguments(): string[] | undefined {
  const numbers = process.platform === 'linux' ? systemCalls[process.arch] : undefined;
  return numbers && Object.entries(numbers).map(([name, number]) => `${name}=${number}`);
}

/** Limits on each process of a step. What is left out is inherited from the partition. */
export interface StepLimits {
  cpuSeconds?: number;
  fileBytes?: number;
  memoryBytes?: number;
  openFiles?: number;
}

const resources = { cpu: 0, fileSize: 1, data: 2, core: 4, openFiles: 7 };

/** `resource:soft:hard` for each limit. Core files are off, since the job's directory is removed anyway. */
export function encodeLimits({ cpuSeconds, fileBytes, memoryBytes, openFiles }: StepLimits): string {
  const limit = (resource: number, soft?: number, slack = 0): string[] =>
    soft === undefined ? [] : [`${resource}:${soft}:${soft + slack}`];

  return [
    ...limit(resources.core, 0),
    // With equal limits the signal would be SIGKILL, which does not tell the cause as SIGXCPU does.
    ...limit(resources.cpu, cpuSeconds, 1),
    ...limit(resources.fileSize, fileBytes),
    ...limit(resources.data, memoryBytes),
    ...limit(resources.openFiles, openFiles),
  ].join(' ');
}

/** Milliseconds on CLOCK_MONOTONIC, which the launcher reads too. */
export function monotonicMs(): number {
  return Number(process.hrtime.bigint() / 1000n) / 1000;
}
