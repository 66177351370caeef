// What confinement and the masking of secrets cost.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { JobRunner } from '../lib/client/job-runner.ts';
import { PowerServiceService } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Masker } from '../services/partition/secrets/masker.ts';
import { Installation } from './installation.ts';
import { inFlight, requestFor, twelvePartitions } from './jobs.ts';
import { source } from './loads.ts';
import { median, medianMs, type Row, rate } from './measure.ts';

const rounds = 7;
const jobsPerRound = 400;
const pieceBytes = 65_536;

async function compare(installations: Installation[]): Promise<Row> {
  const clients = installations.map((each) => each.connect(PowerServiceService, 'power'));
  const mechanism = (await clients[0]?.listPartitions({}))?.partitions[0]?.confinement?.mechanism;
  assert(mechanism, 'this machine offers no confinement');
  const sides = clients.map((power) => ({ runner: new JobRunner(power), times: [] as number[] }));
  for (let round = 0; round <= rounds; round++) {
    for (const { runner, times } of sides) {
      const run = async (): Promise<void> =>
        assert.equal((await runner.run(requestFor(['/bin/echo', 'paid'])))[0]?.steps[0]?.returnCode, 0);
      times.push(1000 / (await rate(jobsPerRound, inFlight, run)));
    }
  }
  for (const { runner } of sides) runner.close();

  // The first round warms both up.
  const [confined = 0, free = 0] = sides.map(({ times }) => median(times.slice(1)));
  const ratio = confined / free;
  return {
    measure: `a job that starts a process, confined by ${mechanism}`,
    opsframe: `${confined.toFixed(2)} ms`,
    peer: `unconfined ${free.toFixed(2)} ms`,
    ratio,
    target: '≤ 1.25',
    met: ratio <= 1.25,
  };
}

async function masking(): Promise<Row> {
  const secrets = Array.from({ length: 10 }, (_, index) =>
    createHash('sha256')
      .update(String(index))
      .digest('base64url')
      .slice(0, 12 + 2 * index),
  );
  const text = Buffer.from(secrets.map((secret) => `${source(100_000)}password=${secret}\n`).join(''));
  const masker = new Masker(secrets.map((secret) => Buffer.from(secret)));
  assert.equal(masker.text(secrets.join(' ')), secrets.map(() => '********').join(' '));

  const ms = await medianMs(5, async () => {
    const stream = masker.stream();
    for (let start = 0; start < text.length; start += pieceBytes)
      stream.write(text.subarray(start, start + pieceBytes));
    stream.end();
  });
  const speed = text.length / 1000 / ms;
  return {
    measure: 'masking ten secrets of 12 to 30 characters in program text',
    opsframe: `${Math.round(speed)} MB/s`,
    target: '≥ 200 MB/s',
    met: speed >= 200,
  };
}

export async function isolation(): Promise<Row[]> {
  const siteWith = (confine: string): object => ({ partitions: twelvePartitions, confine });
  const confinement = await Installation.with(siteWith('everyone'), (confined) =>
    Installation.with(siteWith('none'), (free) => compare([confined, free])),
  );
  return [confinement, await masking()];
}
