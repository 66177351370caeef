import { spawnSync } from 'node:child_process';
import type { Home } from '../../installation/home.ts';
import { natsConfig, redisConfig } from '../../installation/server-config.ts';
import type { Restartable } from './local-process.ts';
import { run } from './program.ts';
import { until } from './until.ts';

const images = {
  redis: {
    image: 'redis:7.0',
    port: 6379,
    config: redisConfig,
    command: ['redis-server', '/server.conf', '--dir', '/data'],
    readyText: 'Ready to accept connections',
  },
  nats: {
    image: 'nats:2.9',
    port: 4222,
    config: natsConfig,
    command: ['--config', '/server.conf', '--jetstream', '--store_dir', '/data'],
    readyText: 'Server is ready',
  },
};

let engineAnswers: boolean | undefined;

/** `OPSFRAME_TEST_SERVERS=local` or `docker` decides without asking. */
export function useContainers(): boolean {
  const choice = process.env.OPSFRAME_TEST_SERVERS;
  if (choice) return choice === 'docker';
  engineAnswers ??= spawnSync('docker', ['version'], { stdio: 'ignore', timeout: 5000 }).status === 0;
  return engineAnswers;
}

export async function startContainer(
  home: Home,
  name: 'redis' | 'nats',
  address: string,
): Promise<Restartable & { remove(): Promise<void> }> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const { image, port, config, command, readyText } = images[name];
  const [HostIp, HostPort] = address.split(':');

  // A fixed host port survives a restart of the container. The builder has no way to keep it on loopback.
  class LoopbackContainer extends GenericContainer {
    async beforeContainerCreated() {
      this.hostConfig.PortBindings = { [`${port}/tcp`]: [{ HostIp, HostPort }] };
    }
  }

  const container = await new LoopbackContainer(image)
    .withExposedPorts({ container: port, host: Number(HostPort) })
    .withCopyContentToContainer([{ content: config(home), target: '/server.conf', mode: 0o644 }])
    .withCommand(command)
    .withWaitStrategy(Wait.forLogMessage(readyText))
    .start();

  const docker = (verb: string) => run('docker', [verb, container.getId()]);
  const timesReady = async () => {
    const { stdout, stderr } = await docker('logs');
    return (stdout + stderr).split(readyText).length;
  };
  const kill = async () => {
    await docker('kill');
    await docker('wait');
  };
  const start = async () => {
    const before = await timesReady();
    await docker('start');
    await until(async () => (await timesReady()) > before, `the ${name} container to listen`);
  };

  return {
    address,
    kill,
    signal: (name) => void run('docker', ['kill', '--signal', name, container.getId()]),
    start,
    restart: () => kill().then(start),
    remove: async () => void (await container.stop()),
  };
}
