// What any signed-in client can see, near or far. A user who is no operator sees their own work alone.

import { X509Certificate } from 'node:crypto';
import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import {
  ConsoleServiceService,
  ListPromptsRequest,
} from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import {
  EditorServiceService,
  ListLibrariesRequest,
} from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { AdmissionServiceService } from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import { OperationsServiceService } from '../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import { ListEntriesRequest, PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, type Entry, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Definition } from '../../lib/platform/rpc/definition.ts';
import { ownCertificates } from '../../lib/platform/tls.ts';
import { type Check, failed, ok, type Result, warning } from './finding.ts';

/** Makes clients that call as the signed-in user. */
interface Session {
  connect<D extends Definition>(definition: D, service: string): Client<D>;
}

const once = { outageMsMax: 2000, deadlineMs: 5000 };
const pagesMax = 20;

async function readerEntries(session: Session, dispositions: Disposition[]): Promise<Entry[]> {
  const power = session.connect(PowerServiceService, 'power');
  const entries: Entry[] = [];
  for (let pageToken = '', pages = 0; pages === 0 || (pageToken && pages < pagesMax); pages++) {
    const request = ListEntriesRequest.create({
      selection: { queue: Queue.RDR, dispositions },
      pageSize: 1000,
      pageToken,
    });
    const page = await power.listEntries(request, once);
    entries.push(...page.entries);
    pageToken = page.nextPageToken;
  }
  return entries;
}

async function confinement(session: Session): Promise<Result | undefined> {
  const { partitions } = await session.connect(PowerServiceService, 'power').listPartitions({}, once);
  const short = partitions.find(({ confinement }) => confinement?.shortfall);
  if (short)
    return warning(
      `on ${short.process}, ${short.confinement?.shortfall}`,
      'Allow user namespaces there, or use Linux 6.12 or later with Landlock.',
    );
  if (partitions.some(({ confinement }) => !confinement?.mechanism))
    return warning(
      "none, so a user with the HOST right can read the installation's keys and other jobs' files",
      'Put "confine: others" in site.yaml and restart. docs/jobs.md says what changes.',
    );
  const [first] = partitions;
  return first && ok(`${first.confinement?.setting}, by ${first.confinement?.mechanism}`);
}

async function sitePause(session: Session): Promise<Result | undefined> {
  const { pause } = await session.connect(AdmissionServiceService, 'power').getPause({}, once);
  return pause && warning(`${pause.actor} has paused the site, so no job starts`, 'opsframe resume');
}

async function partitions(session: Session): Promise<Result> {
  const all = (await session.connect(PowerServiceService, 'power').listPartitions({}, once)).partitions;
  const started = all.filter(({ stopped }) => !stopped);
  if (started.length === 0)
    return failed(
      'none is started, so no job runs',
      "Start a partition process, or: opsframe cmd 'PSTART BG'",
    );
  const served = started.map(({ classes }) => classes).join('');
  const waiting = await readerEntries(session, [Disposition.DELETE, Disposition.KEEP]);
  const unserved = [...new Set(waiting.map((entry) => entry.class))].filter((name) => !served.includes(name));
  if (unserved.length === 0) return ok(`${started.length} started`);
  return warning(
    `jobs wait in class ${unserved.join(', ')}, which none serves`,
    `opsframe cmd 'PSTART F6,${unserved[0]}', or alter their class.`,
  );
}

async function spool(session: Session): Promise<Result> {
  const { usedBytes, limitBytes, nodes } = await session
    .connect(OperationsServiceService, 'power')
    .getStatus({}, once);
  const text = `${Math.floor((100 * usedBytes) / Math.max(limitBytes, 1))}% full`;
  const remedy = 'Delete or offload output, or set retentionDays; D BIGGEST shows the largest.';
  if (usedBytes >= limitBytes) return failed(text, remedy);
  if (usedBytes >= 0.8 * limitBytes) return warning(text, remedy);
  const away = nodes.find(({ fault }) => fault);
  return away
    ? warning(`node ${away.name}: ${away.fault}`, 'Check its addresses and key in the site file.')
    : ok(text);
}

async function interrupted(session: Session): Promise<Result> {
  const entries = await readerEntries(session, [Disposition.INTERRUPTED]);
  const [first] = entries;
  return first
    ? warning(
        `${entries.length} in disposition X`,
        `Decide for each whether to run it again: opsframe why ${first.number}`,
      )
    : ok('none');
}

async function prompts(session: Session): Promise<Result> {
  const open = (
    await session.connect(ConsoleServiceService, 'console').listPrompts(ListPromptsRequest.create(), once)
  ).prompts;
  return open.length > 0
    ? warning(`${open.length} waiting for a reply`, 'opsframe cmd REPLID')
    : ok('none open');
}

async function log(session: Session): Promise<Result> {
  const { stressLevel, archiveFault } = await session
    .connect(CanzlogServiceService, 'canzlog')
    .getStatus({}, once);
  if (archiveFault)
    return failed(
      `archiving has stopped: ${archiveFault}`,
      "Make the archive's directory writable, with room in it.",
    );
  const text = `stress level ${stressLevel}`;
  return stressLevel >= 3
    ? warning(text, 'Find the flood: opsframe log --since 10m --count message')
    : ok(text);
}

function authority(): Result | undefined {
  const ca = ownCertificates()?.current.ca;
  if (!ca) return undefined;
  const days = Math.floor((Date.parse(new X509Certificate(ca).validTo) - Date.now()) / 86_400_000);
  return days < 60
    ? warning(`expires in ${days} days`, 'opsframe rotate authority DIRECTORY')
    : ok(`good for ${days} days`);
}

export function workChecks(session: Session): Check[] {
  const away = (service: string): string => `Read the log of the ${service} service.`;
  const answers = (service: string): Check => ({
    name: service,
    remedy: away(service),
    run: () =>
      session
        .connect(CommandServiceService, service)
        .describe({}, once)
        .then(() => ok('answers')),
  });
  const libraries = (): Promise<unknown> =>
    session.connect(EditorServiceService, 'editor').listLibraries(ListLibrariesRequest.create(), once);
  return [
    { name: 'authority', remedy: 'Check OPSFRAME_TLS_DIRECTORY.', run: authority },
    { name: 'spool', remedy: away('power'), run: () => spool(session) },
    { name: 'partitions', remedy: away('power'), run: () => partitions(session) },
    { name: 'confinement', remedy: away('power'), run: () => confinement(session) },
    { name: 'pause', remedy: away('power'), run: () => sitePause(session) },
    { name: 'interrupted', remedy: away('power'), run: () => interrupted(session) },
    { name: 'prompts', remedy: away('console'), run: () => prompts(session) },
    { name: 'log', remedy: away('canzlog'), run: () => log(session) },
    answers('scheduler'),
    answers('devices'),
    { name: 'editor', remedy: away('editor'), run: () => libraries().then(() => ok('answers')) },
  ];
}
