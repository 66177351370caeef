// Runs a command as a job, and prints its output. Usage: node client.js SECURITY POWER COMMAND...
import { withApiKey } from 'opsframe/client';
import { PowerServiceService, ReadOutputRequest, SubmitRequest } from 'opsframe/contracts/power/v1/power';

const [securityAddress, powerAddress, ...words] = process.argv.slice(2);
const connection = withApiKey(securityAddress, process.env.OPSFRAME_API_KEY);
const power = connection.to(PowerServiceService, powerAddress);

const source = { $case: 'command', value: { arguments: words } };
const { number } = (await power.submit(SubmitRequest.create({ source }))).jobs[0];
const { job } = await power.waitJob({ number }, { deadlineMs: 60_000 });
for await (const { data } of power.readOutput(ReadOutputRequest.create({ number })))
  process.stdout.write(data);

connection.close();
process.exitCode = job.maxReturnCode;
