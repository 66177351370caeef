import type { VNode } from 'preact';
import { Automation } from '../views/automation/automation.tsx';
import { Console } from '../views/console/console.tsx';
import { Devices } from '../views/devices/devices.tsx';
import { Flows } from '../views/flows/flows.tsx';
import { Jobs } from '../views/jobs/jobs.tsx';
import { Queues } from '../views/jobs/queues.tsx';
import { Submit } from '../views/jobs/submit.tsx';
import { Libraries } from '../views/libraries/libraries.tsx';
import { Log } from '../views/log/log.tsx';
import { Mail } from '../views/mail/mail.tsx';
import { Overview } from '../views/overview/overview.tsx';
import { Schedules } from '../views/schedules/schedules.tsx';
import { Secrets } from '../views/secrets/secrets.tsx';
import { Users } from '../views/users/users.tsx';

export interface Section {
  readonly path: string;
  readonly name: string;
  /** After `g`, it goes there. */
  readonly key: string;
  readonly right?: string;
  /** `path` is what follows the section's own. */
  View(props: { path: string[] }): VNode;
}

export const sections: readonly Section[] = [
  { path: '', name: 'Overview', key: 'o', View: Overview },
  { path: 'flows', name: 'Flows', key: 'f', View: Flows },
  { path: 'console', name: 'Console', key: 'c', View: Console },
  { path: 'jobs', name: 'Jobs', key: 'j', View: Jobs },
  { path: 'queues', name: 'Queues', key: 'q', View: Queues },
  { path: 'submit', name: 'Submit', key: 'n', right: 'SUBMIT', View: Submit },
  { path: 'schedules', name: 'Schedules', key: 's', View: Schedules },
  { path: 'libraries', name: 'Libraries', key: 'b', View: Libraries },
  { path: 'mail', name: 'Mail', key: 'm', View: Mail },
  { path: 'automation', name: 'Automation', key: 'a', right: 'OPERATOR', View: Automation },
  { path: 'log', name: 'Log', key: 'l', View: Log },
  { path: 'devices', name: 'Devices', key: 'd', View: Devices },
  { path: 'secrets', name: 'Secrets', key: 'k', right: 'SUBMIT', View: Secrets },
  { path: 'users', name: 'Users', key: 'u', right: 'ADMIN', View: Users },
];
