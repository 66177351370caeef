import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ListEntriesRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { RunResult } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { RunCommandRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { until } from '../harness/index.ts';

const patiently = { outageMsMax: 60_000 };

/** VM:Schedule's line mode for one signed-in user. */
export function lineMode(clients) {
  async function attempt(text, more = {}) {
    const answer = await clients.scheduler.runCommand(RunCommandRequest.create({ text, ...more }), patiently);
    return { ...answer, text: answer.lines.join('\n'), request: answer.requests[0] };
  }

  async function run(text, more = {}) {
    const answer = await attempt(text, more);
    if (answer.returnCode !== 0) throw new Error(`${text}: ${answer.text}`);
    return answer;
  }

  /** Oldest first. */
  const history = async (name) => (await run(`history ${name}`)).runs.reverse();

  return {
    attempt,
    run,
    history,
    state: async (name) => (await run(`query ${name}`)).request,
    /** Waits until so many of the request's attempts are over. */
    ended: (name, count = 1) =>
      until(async () => {
        const over = (await history(name)).filter(({ result }) => result && result !== RunResult.SKIPPED);
        return over.length >= count && over;
      }, `${count} runs of ${name}`),
    /** Waits for a file of this name and for this request in the user's list queue. */
    file: (name, request) =>
      until(async () => {
        const { entries } = await clients.power.listEntries(
          ListEntriesRequest.create({ selection: { queue: Queue.LST, name } }),
        );
        const entry = entries.find(({ user }) => user === request);
        return entry && { owner: entry.owner, text: String(await clients.output(entry.number)) };
      }, `${name} of ${request}`),
    consoleLine: (text) =>
      until(
        async () =>
          (await clients.canzlog.search(SearchRequest.create({ filter: { text } }))).records[0]?.message,
        text,
      ),
  };
}
