import { Client, credentials } from '@grpc/grpc-js';

const checkMs = 2000;

/** `HealthCheckResponse { status: SERVING }` on the wire. */
const serving = Buffer.from([0x08, 0x01]);

export function isServing(address: string, service = ''): Promise<boolean> {
  // A channel of its own for each check: a shared one would sit out its reconnect backoff.
  const client = new Client(address, credentials.createInsecure(), {
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_http_proxy': 0,
    'grpc.enable_channelz': 0,
  });
  const asIs = (bytes: Buffer): Buffer => bytes;

  return new Promise((resolve) => {
    const options = { deadline: Date.now() + checkMs };
    client.makeUnaryRequest(
      '/grpc.health.v1.Health/Check',
      asIs,
      asIs,
      Buffer.from([0x0a, service.length, ...Buffer.from(service)]),
      options,
      (_, answer) => {
        client.close();
        resolve(answer?.equals(serving) ?? false);
      },
    );
  });
}
