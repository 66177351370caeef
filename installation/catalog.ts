export interface Service {
  /** The folder under services/. It also names the process, its log, its Redis user and its key prefix. */
  name: string;
  redis: boolean;
  nats: boolean;
  /** Runs users' programs, so it gets no server credential and stops before the services it reports to. */
  runsJobs?: true;
  /** Where people come in, beside gRPC. Each has a port of its own, in `OPSFRAME_NAME_LISTEN`. */
  listeners?: readonly string[];
}

/** Every service of an installation. Add new ones at the end: the position fixes the default port. */
export const services: readonly Service[] = [
  { name: 'security', redis: true, nats: true },
  { name: 'power', redis: true, nats: true },
  { name: 'console', redis: true, nats: true },
  { name: 'canzlog', redis: true, nats: true },
  { name: 'partition', redis: false, nats: false, runsJobs: true },
  { name: 'scheduler', redis: true, nats: true },
  { name: 'editor', redis: true, nats: true },
  { name: 'devices', redis: true, nats: true },
  { name: 'gateway', redis: false, nats: false, listeners: ['web', 'tn3270'] },
];

export const serverNames: readonly string[] = ['redis', 'nats'];

export const processNames: readonly string[] = [...serverNames, ...services.map(({ name }) => name)];

export function listenersOf(name: string): readonly string[] {
  return services.find((service) => service.name === name)?.listeners ?? [];
}

export const portNames: readonly string[] = [...processNames, ...processNames.flatMap(listenersOf)];

export function listenVariable(listener: string): string {
  return `OPSFRAME_${listener.toUpperCase()}_LISTEN`;
}

/** Each group has ended before the next is asked to stop, so results reach the store. */
export const stopOrder: readonly (readonly string[])[] = [
  services.filter((service) => service.runsJobs).map(({ name }) => name),
  // Its last capture of command statistics needs the others.
  ['canzlog'],
  services.filter((service) => !service.runsJobs && service.name !== 'canzlog').map(({ name }) => name),
  serverNames,
];

export function addressVariable(service: string): string {
  return `OPSFRAME_${service.toUpperCase()}_ADDRESS`;
}
