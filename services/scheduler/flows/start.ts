/** Wires the parts of flows together, and starts them. */

import { z } from 'zod';
import { AdmissionServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import { SecretServiceService } from '../../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { flowStream } from '../../../lib/contracts/subjects.ts';
import { Pace } from '../../../lib/platform/pace.ts';
import type { Service } from '../../../lib/platform/service.ts';
import type { Notifications } from '../../../lib/platform/store/notifications.ts';
import { Relay } from '../../../lib/platform/store/relay.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { Wakeup } from '../../../lib/platform/waiting.ts';
import { Delegates, type Security } from '../initiation/spool.ts';
import type { Site } from '../site-settings.ts';
import { Driver } from './driving/driver.ts';
import { outgoingFlowEvent } from './encoding.ts';
import { deliverDue } from './outboxes/deliveries.ts';
import { doErrands } from './outboxes/errands.ts';
import type { FlowParts } from './parts.ts';
import { OpenRuns } from './store/open-runs.ts';
import { errandRow, flowEventRow } from './store/records.ts';
import { FlowStore, type FlowTopic } from './store/store.ts';

/** How long an owner's rights are relied on. A revocation ends their token at once in any case. */
const rightsKeptMs = 1000;
/** An outage is not waited out in a call: the run's turn is taken again. */
const impatiently = { outageMsMax: 0, deadlineMs: 10_000 };
const deliveriesPollMs = 5000;

type Given = Pick<FlowParts, 'siteFile' | 'bus' | 'power' | 'failures' | 'editor' | 'console'> & {
  readonly redis: Store;
  readonly notifications: Notifications<FlowTopic>;
  readonly security: Security;
};

function recentDelegates(security: Security): FlowParts['delegateOf'] {
  let recent = { delegates: new Delegates(security, impatiently), since: performance.now() };
  return (user) => {
    if (performance.now() - recent.since > rightsKeptMs)
      recent = { delegates: new Delegates(security, impatiently), since: performance.now() };
    return recent.delegates.of(user);
  };
}

export async function startFlows(
  service: Service<Site>,
  { redis, notifications, security, ...given }: Given,
): Promise<FlowParts> {
  const { log, clock, site, stopping } = service;
  const { bus, siteFile } = given;
  await service.patiently('NATS', () => bus.ensureStream({ ...flowStream, bytesMax: site.eventBytesMax }));

  const store = new FlowStore({
    store: redis,
    clock,
    notifications,
    runsKept: () => siteFile.latest.flows.runsKept,
    onRows(rows) {
      if (rows.events) events.wake();
      if (rows.errands) errands.wake();
    },
  });
  const ownWebUrl = service.environment.read('OPSFRAME_WEB_URL', z.url().optional());
  const parts: FlowParts = {
    ...given,
    store,
    runs: new OpenRuns(store),
    admission: service.connect(AdmissionServiceService, 'power'),
    secrets: service.connect(SecretServiceService, 'security'),
    delegateOf: recentDelegates(security),
    webUrl: () => siteFile.latest.web.url ?? ownWebUrl,
    clock,
    log,
  };

  const events = new Relay(
    redis,
    'flow-events',
    flowEventRow,
    (rows) => bus.publish(rows.map(outgoingFlowEvent)),
    log,
    new Pace(),
  );
  const errands = new Relay(redis, 'flow-errands', errandRow, (rows) => doErrands(parts, rows), log);
  for (const relay of [events, errands]) service.onClose(() => relay.close());

  const driving = new Driver(parts).run(stopping);
  service.onClose(() => driving);

  const noticeAdded = new Wakeup();
  notifications.listen(['deliveries'], noticeAdded.notify);
  service.every(100, 'sending notices', async () => {
    const waitMs = Math.min((await deliverDue(parts)) - clock.now(), deliveriesPollMs);
    if (waitMs > 0) await noticeAdded.wait(waitMs);
  });
  return parts;
}
