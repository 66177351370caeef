import type { Home } from './home.ts';
import type { Site } from './site-schema.ts';

const siteFile = 'site.yaml';

export const siteTemplate = `# The settings of this installation, each shown with its default. To change one, take away its "# ".
# They are read at start: opsframe down && opsframe up --detach

## The system's name, on the console and in NATS subjects.
# system: SYSA

## The IANA zone of dates and times in console messages and listings.
# zone: UTC

## A partition runs one job at a time, from its classes in the order given.
# partitions:
#   - { name: BG, classes: A0 }
#   - { name: F2, classes: A2 }
#   - { name: F3, classes: A3 }
#   - { name: F4, classes: A4 }
#   - { name: F5, classes: A5 }

## Absolute paths in which // EXEC looks for programs.
# programDirectories: []

## How long a partition process may be out of touch before its jobs are interrupted.
# leaseMs: 15000

## Classes whose partitions exist only while they have a job, as C: { max: 4, memory: 512M }.
# dynamicClasses: {}

## The sublibraries that every job searches, after those of its LIBDEF statements.
# librarySearch: []

## Where a listing's page ends without a form feed.
# linesPerPage: 60

## How long an invalid statement waits for an operator's correction.
# correctionWaitMs: 300000

## A 3270 terminal at which no key is pressed for so long is disconnected.
# terminalIdleMs: 3600000

## The EBCDIC code page of 3270 terminals.
# terminalCodePage: 37

## The spool warns at four fifths of this size, and then refuses new jobs.
# spoolBytesMax: 16G

## The installations that the transmit queue can reach. docs/power.md shows how to name one.
# nodes: {}

## The 3270 hosts that jobs may reach, with their users and secrets. docs/ato.md shows how to name one.
# ato:
#   hosts: {}

## How long running jobs may go on after their partition is told to stop.
# shutdownGraceMs: 10000

## How long a step that is cancelled or stopped has between SIGTERM and SIGKILL.
# stopGraceMs: 10000

## The memory of the process in which one job's execs and utilities run.
# builtinMemory: 1G

## The key confine says whose steps are kept from this home and from other jobs: others (the default of a new home),
## everyone or none. They are also kept from these paths, such as the directory of your backups.
# hiddenPaths: []


## Whether COBOL programs and SORT compare in the order of EBCDIC, where digits come after letters.
# ebcdicOrder: false

## A partition that runs as root can run users' steps under Unix accounts, as { ANNA: anna, "*": nobody }.
# stepAccounts: {}

## How long a token is good.
# tokenLifetimeMs: 300000

## The log's live stream and its archive. docs/canzlog.md explains each.
# canzlog:
#   dataSpace: FULLDS,STATIC
#   plotBytes: 8388608
#   archiveEveryMs: 300000
#   archiveDays: 400
#   archiveBytesMax: 17179869184

## The size at which each stream of events drops its oldest records.
# eventBytesMax: 536870912

## How long a purged member can be recovered.
# purgedMemberDays: 90

## For flows: the mail server of their notices, as { host: mail.example.com, from: opsframe@example.com }; how many
## ended runs each keeps; and the subscribers that may send them events. docs/flows.md has every key.
# flows:
#   runsKept: 500
#   natsSignals: {}

## The URLs that actions and flows may notify, by name; and where to listen for syslog, as { udp: "127.0.0.1:5514" }.
# console:
#   webhooks: {}
#   syslog: {}

## NATS users for your programs, with their subjects, as billing: ["opsframe.power.rdr.>"].
# subscribers: {}

## For a proxy before the web console: its url, and the addresses whose X-Forwarded-For counts.
# web:
#   proxies: []

## Traces and metrics, as { otlpEndpoint: "http://127.0.0.1:4318", firstMetricsPort: 9470 }.
# telemetry: {}

## Devices by address, and the volumes for files that name none.
# devices:
#   units:
#     - { address: "00C", type: 2540R }
#     - { address: "00D", type: 2540P }
#     - { address: "00E", type: 1403 }
#     - { address: "130", type: 2314, volume: WORK14 }
#     - { address: "140", type: 3390, volume: DOSRES }
#     - { address: "141", type: 3390-54, volume: SYSWK1 }
#     - { address: "142", type: 3390-54, volume: SYSWK2 }
#     - { address: "280", type: 3420 }
#     - { address: "281", type: 3420 }
#   workVolumes: [SYSWK1, SYSWK2]

## The scheduler follows its part, and the zone, as soon as the file is saved. docs/scheduler.md has every key.
# scheduler:
#   businessDays: mon-fri
#   defaults: ""
#   purgeDays: 3
#   classes: {}
#   execs: {}
`;

export async function readSite(home: Home): Promise<Site> {
  const { loadSite } = await import('./site-schema.ts');
  return loadSite(home.path(siteFile));
}

/** Writes the template if there is no file, and refuses a wrong one before any process starts. */
export async function ensureSiteFile(home: Home): Promise<void> {
  home.readOrCreate(siteFile, () => siteTemplate);
  await readSite(home);
}
