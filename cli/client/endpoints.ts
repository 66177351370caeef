import { addressVariable } from '../../installation/catalog.ts';
import type { Home } from '../../installation/home.ts';
import { liveState } from '../../installation/supervisor/state.ts';
import { exitStatus, Failure } from '../../lib/terminal/failure.ts';

/** The security service's address when the variables name another installation; else undefined. */
export function remoteInstallation(): string | undefined {
  return process.env[addressVariable('security')] || undefined;
}

/** From the service's variable, else from the home. A remote installation is never mixed with the home's. */
export function serviceAddress(home: Home, service: string): string {
  const variable = addressVariable(service);
  const given = process.env[variable];
  if (given) {
    if (given.split(',').every((one) => /^(\[[\da-f:]+\]|[\w.-]+):\d{1,5}$/i.test(one))) return given;
    throw new Failure(`${variable} is wrong: expected host:port[,host:port...].`);
  }

  if (remoteInstallation()) {
    throw new Failure(
      `${variable} is not set. A remote installation needs the address of each service used.`,
    );
  }
  return homeAddress(home, service);
}

export function homeAddress(home: Home, name: string): string {
  const address = liveState(home).addresses[name];
  if (address !== undefined) return address;
  throw new Failure(
    `no installation runs in ${home.root}. Start it with: opsframe up --detach`,
    exitStatus.unreachable,
  );
}
