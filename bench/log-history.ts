/** A month of a busy site's messages: jobs in twelve partitions, operators' commands, and hosts' syslog. */
import { createHash } from 'node:crypto';
import { ConsoleMessage, Level, MessageKind } from '../lib/contracts/gen/opsframe/console/v1/message.ts';
import { formatJobNumber } from '../lib/displays/job-number.ts';
import { seededRandom } from './measure.ts';

export const historyStart = Date.now() - 31 * 86_400_000;
export const rareText = 'checksum mismatch on vault';

const random = seededRandom();
const pick = <T>(list: readonly T[]): T => list[random(list.length)] as T;
const digest = (seed: number): string => createHash('sha1').update(String(seed)).digest('base64url');
const partitions = ['BG', 'F2', 'F3', 'F4', 'F5', 'F6', 'F7', 'F8', 'F9', 'FA', 'FB', 'C1'];
const areas = ['PAY', 'INV', 'GL', 'AP', 'AR', 'TAX', 'STK', 'HR'];
const users = ['ANN', 'BATCH', 'FINANCE', 'OPER1', 'OPER2', 'STOCK'];
const programs = ['SORT', 'IDCAMS', 'SHELL', 'DITTO', 'POSTING', 'EXTRACT', 'REPORT', 'LIBR'];

type Parts = Partial<ConsoleMessage> & { lines: string[] };

function* jobMessages(number: number, clock: () => string): Generator<Parts> {
  const [jobName, owner] = [`${pick(areas)}${random(500)}`, pick(users)];
  const job = { jobName, jobNumber: number, owner, kind: MessageKind.MESSAGE };
  yield {
    ...job,
    messageId: '1Q47I',
    lines: [`1Q47I  ${jobName} ${formatJobNumber(number)} FROM ${owner} , TIME=${clock()}`],
  };
  yield { ...job, lines: [`// JOB ${jobName}`, `DATE 01/04/2027, CLOCK ${clock().replaceAll(':', '/')}`] };
  for (let step = 1 + random(4); step > 0; step--) {
    const phase = pick(programs);
    yield {
      ...job,
      phase,
      messageId: 'APP101I',
      lines: [
        `APP101I ${phase} READ ${random(90_000)} RECORDS FROM ${jobName}.MASTER.G${random(40)} ON SYSWK${1 + random(6)}`,
      ],
    };
    const messageId = random(25) === 0 && `APP${200 + random(60)}W`;
    if (messageId)
      yield {
        ...job,
        phase,
        messageId,
        level: Level.WARNING,
        lines: [`${messageId} ACCOUNT ${random(1e6)} IS OUT OF BALANCE BY ${random(5000)}.${random(100)}`],
      };
    yield {
      ...job,
      phase,
      messageId: '1S55I',
      lines: [`1S55I  LAST RETURN CODE WAS 000${pick([0, 0, 0, 0, 4, 8])}`],
    };
  }
  yield {
    ...job,
    lines: [
      `EOJ ${jobName} MAX.RETURN CODE=0000`,
      `DATE 01/04/2027, CLOCK ${clock().replaceAll(':', '/')}, DURATION 00/00/${10 + random(50)}`,
    ],
  };
}

export function hostLine(): string {
  const address = `10.${random(4)}.${random(16)}.${random(250)}`;
  return pick([
    () =>
      `sshd[${1000 + random(9000)}]: Accepted publickey for deploy from ${address} port ${32_768 + random(28_000)} ssh2`,
    () =>
      `nginx: ${address} "GET /api/v2/${pick(['orders', 'invoices', 'stock'])}/${random(50_000)} HTTP/1.1" ${pick([200, 200, 200, 304, 404])} ${random(9000)}`,
    () =>
      `systemd[1]: ${pick(['Started', 'Finished', 'Stopping'])} ${pick(['logrotate', 'apt-daily', 'backup', 'fstrim'])}.service - periodic maintenance`,
  ])();
}

/** Ids have the forms that the services give them. */
export function* history(count: number): Generator<ConsoleMessage> {
  let [at, jobNumber, written] = [historyStart, 0, 0];
  const clock = (): string => new Date(at).toISOString().slice(11, 19);
  const jobs = partitions.map(() => jobMessages(++jobNumber, clock));
  const usual = ConsoleMessage.create({
    system: 'SYSA',
    level: Level.INFORMATION,
    routingCodes: [2],
    kind: MessageKind.MESSAGE,
  });

  for (let index = 0; index < count; index++) {
    at += random(Math.ceil((2 * 30 * 86_400_000) / count));
    const time = new Date(at);
    const kind = random(100);
    if (kind < 25 || index % 1_000_003 === 700_000) {
      const lines = [index % 1_000_003 === 700_000 ? `backup: ${rareText} ${random(9)}` : hostLine()];
      yield {
        ...usual,
        time,
        id: `request:${digest(index >> 8)}:${index & 255}`,
        partition: 'EXT',
        origin: `web${random(8)}`,
        lines,
      };
    } else if (kind === 25) {
      const operator = pick(users);
      yield {
        ...usual,
        time,
        id: `request:${digest(index)}:echo`,
        kind: MessageKind.COMMAND,
        partition: 'AR',
        replyId: 15,
        operator,
        owner: operator,
        lines: [`D RDR,${pick(areas)}*`],
      };
    } else {
      const place = random(partitions.length);
      let next = jobs[place]?.next();
      if (!next || next.done) {
        jobs[place] = jobMessages(++jobNumber, clock);
        next = jobs[place].next();
      }
      yield {
        ...usual,
        time,
        id: `partition:3f9c21d07ab4.${++written}`,
        partition: partitions[place] ?? '',
        replyId: place,
        ...next.value,
      };
    }
  }
}
