// Runs a command as a job, and prints its output. Usage: node client.js SECURITY POWER COMMAND...
import { withApiKey } from 'opsframe/client';
import { PowerServiceService, ReadOutputRequest, SubmitRequest } from 'opsframe/contracts/power/v1/power';
import { Outcome } from 'opsframe/contracts/power/v1/queue';

if (!process.env.OPSFRAME_API_KEY) {
  console.error('Set OPSFRAME_API_KEY. `opsframe user key create` makes a key.');
  process.exit(252);
}

const [securityAddress, powerAddress, ...words] = process.argv.slice(2);
const connection = withApiKey(securityAddress, process.env.OPSFRAME_API_KEY);
const power = connection.to(PowerServiceService, powerAddress);

const source = { $case: 'command', value: { arguments: words } };
const { number } = (await power.submit(SubmitRequest.create({ source }))).jobs[0];
const { job } = await power.waitJob({ number }, { deadlineMs: 60_000 });
for await (const { data } of power.readOutput(ReadOutputRequest.create({ number })))
  process.stdout.write(data);

connection.close();
// A job that was cancelled or abended has no return code to go by.
if (job.outcome !== Outcome.COMPLETED) console.error(job.reason);
process.exitCode = job.outcome === Outcome.COMPLETED ? Math.min(job.maxReturnCode, 250) : 251;
