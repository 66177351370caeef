// Prints console messages and the end of each job, with a NATS client and the .proto files alone.
//
//   NATS_URL=$(opsframe events --url) node subscribe.js
import { fileURLToPath } from 'node:url';
import { loadSync } from '@grpc/proto-loader';
import { connect } from 'nats';

const types = loadSync(['opsframe/console/v1/message.proto', 'opsframe/power/v1/events.proto'], {
  includeDirs: [fileURLToPath(new URL('../proto', import.meta.url))],
  longs: Number,
  enums: String,
  defaults: true,
});

const { host, username, password } = new URL(process.env.NATS_URL);
const nats = await connect({ servers: host, user: username, pass: password });

nats.subscribe('opsframe.console.>', {
  callback(_, { subject, data }) {
    const message = types['opsframe.console.v1.ConsoleMessage'].deserialize(data);
    // The text is the job's own, so it is quoted before it reaches a terminal.
    for (const line of message.lines) console.log(subject, JSON.stringify(line));
  },
});

nats.subscribe('opsframe.power.rdr.ended', {
  callback(_, { subject, data }) {
    const { job } = types['opsframe.power.v1.QueueEvent'].deserialize(data);
    console.log(subject, job.name, job.number, job.outcome, job.maxReturnCode);
  },
});

await nats.flush();
console.error('subscribed');
