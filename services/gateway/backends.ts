// The services behind the gateway. It calls them with its users' tokens, never with its own.

import * as canzlog from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import * as automation from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import * as consoleApi from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import * as disks from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import * as tapes from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import * as unitRecord from '../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import * as units from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import * as editor from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import * as history from '../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import * as mail from '../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import * as sessions from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import * as flows from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import * as admission from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import * as failures from '../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import * as operations from '../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import * as power from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import * as writers from '../../lib/contracts/gen/opsframe/power/v1/writers.ts';
import * as scheduler from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import * as secrets from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import * as security from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Service } from '../../lib/platform/service.ts';

/** `messages` is the generated module, which has each request's codec under its name. */
export const contracts = {
  automation: { definition: automation.AutomationServiceService, messages: automation },
  canzlog: { definition: canzlog.CanzlogServiceService, messages: canzlog },
  console: { definition: consoleApi.ConsoleServiceService, messages: consoleApi },
  disks: { definition: disks.DiskServiceService, messages: disks },
  editor: { definition: editor.EditorServiceService, messages: editor },
  failures: { definition: failures.FailureServiceService, messages: failures },
  flows: { definition: flows.FlowServiceService, messages: flows },
  admission: { definition: admission.AdmissionServiceService, messages: admission },
  secrets: { definition: secrets.SecretServiceService, messages: secrets },
  history: { definition: history.HistoryServiceService, messages: history },
  mail: { definition: mail.MailServiceService, messages: mail },
  operations: { definition: operations.OperationsServiceService, messages: operations },
  power: { definition: power.PowerServiceService, messages: power },
  scheduler: { definition: scheduler.SchedulerServiceService, messages: scheduler },
  security: { definition: security.SecurityServiceService, messages: security },
  sessions: { definition: sessions.SessionServiceService, messages: sessions },
  tapes: { definition: tapes.TapeServiceService, messages: tapes },
  unitRecord: { definition: unitRecord.UnitRecordServiceService, messages: unitRecord },
  units: { definition: units.UnitServiceService, messages: units },
  writers: { definition: writers.WriterServiceService, messages: writers },
};

export type Backends = {
  readonly [K in keyof typeof contracts]: Client<(typeof contracts)[K]['definition']>;
};

export function connectBackends(service: Service): Backends {
  return {
    automation: service.connectForUsers(contracts.automation.definition, 'console'),
    canzlog: service.connectForUsers(contracts.canzlog.definition, 'canzlog'),
    console: service.connectForUsers(contracts.console.definition, 'console'),
    disks: service.connectForUsers(contracts.disks.definition, 'devices'),
    editor: service.connectForUsers(contracts.editor.definition, 'editor'),
    failures: service.connectForUsers(contracts.failures.definition, 'power'),
    flows: service.connectForUsers(contracts.flows.definition, 'scheduler'),
    admission: service.connectForUsers(contracts.admission.definition, 'power'),
    secrets: service.connectForUsers(contracts.secrets.definition, 'security'),
    history: service.connectForUsers(contracts.history.definition, 'editor'),
    mail: service.connectForUsers(contracts.mail.definition, 'editor'),
    operations: service.connectForUsers(contracts.operations.definition, 'power'),
    power: service.connectForUsers(contracts.power.definition, 'power'),
    scheduler: service.connectForUsers(contracts.scheduler.definition, 'scheduler'),
    security: service.connectForUsers(contracts.security.definition, 'security'),
    sessions: service.connectForUsers(contracts.sessions.definition, 'editor'),
    tapes: service.connectForUsers(contracts.tapes.definition, 'devices'),
    unitRecord: service.connectForUsers(contracts.unitRecord.definition, 'devices'),
    units: service.connectForUsers(contracts.units.definition, 'devices'),
    writers: service.connectForUsers(contracts.writers.definition, 'power'),
  };
}
