import { services, stopOrder } from '../catalog.ts';
import type { Home } from '../home.ts';
import { readSite } from '../site-file.ts';
import { type ProcessIdentity, terminate } from './process-identity.ts';
import type { ProcessRecord } from './state.ts';

/** Between SIGTERM and SIGKILL. A partition also gets the time that the site gives its running jobs. */
const graceMs = 20_000;

export async function stopProcess(home: Home, record: ProcessRecord): Promise<void> {
  const runsJobs = services.some((service) => service.name === record.name && service.runsJobs);
  await terminate(record, graceMs + (runsJobs ? await jobGraceMs(home) : 0));
}

export async function stopSupervisor(home: Home, supervisor: ProcessIdentity): Promise<void> {
  await terminate(supervisor, graceMs * (stopOrder.length + 1) + (await jobGraceMs(home)));
}

/** A site file that was broken meanwhile must not prevent a stop. */
function jobGraceMs(home: Home): Promise<number> {
  return readSite(home).then(
    (site) => site.shutdownGraceMs + site.stopGraceMs,
    () => graceMs,
  );
}
