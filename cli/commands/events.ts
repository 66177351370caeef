import { Home } from '../../installation/home.ts';
import { serverUrl, subscriberUser } from '../../installation/secrets.ts';
import { subscriberNamed } from '../../installation/server-users.ts';
import { readSite } from '../../installation/site-file.ts';
import { connectToNats } from '../../lib/platform/bus/bus.ts';
import { natsUrl } from '../../lib/platform/config/server-url.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, jsonText, printJson, printLines, progress } from '../../lib/terminal/output.ts';
import { homeAddress, remoteInstallation } from '../client/endpoints.ts';
import { decode } from '../events/decoding.ts';
import { wholeNumber } from '../values.ts';

interface EventsOptions extends JsonOption {
  count?: string;
  url?: boolean;
  subscriber?: string;
}

/** Core NATS has no back-pressure, so this bounds what a stalled reader can make us hold. */
const pendingMax = 100_000;

export async function events(given: string | undefined, options: EventsOptions): Promise<void> {
  const subject = given ?? 'opsframe.>';
  if (!/^opsframe(\.([^\s.*>]+|\*))*(\.([^\s.*>]+|\*|>))$/.test(subject)) {
    throw new Failure(
      `'${subject}' is not a subject of events. Try 'opsframe.console.>' or 'opsframe.power.rdr.*'.`,
    );
  }
  const max = options.count === undefined ? undefined : wholeNumber(options.count, '--count');
  const url = await urlOf(options.subscriber);
  if (options.url) return options.json ? printJson({ url }) : printLines([url]);

  const nats = await connectToNats(natsUrl.parse(url), 'opsframe events');
  const subscription = nats.subscribe(subject, { max });
  await nats.flush();
  progress(`Listening on ${subject}`);

  for await (const { subject, data } of subscription) {
    if (subscription.getPending() > pendingMax) {
      throw new Failure(
        'events come faster than they are read. Narrow the subject, or use `opsframe log --follow`.',
      );
    }
    const { lines, json } = decode(subject, data);
    await printLines(
      options.json ? [jsonText({ subject, event: json })] : lines.map((line) => `${subject} ${line}`),
    );
  }
  await nats.close();
}

async function urlOf(subscriber: string | undefined): Promise<string> {
  const given = process.env.OPSFRAME_NATS_URL;
  if (given && natsUrl.safeParse(given).success) return given;
  if (given || remoteInstallation()) {
    throw new Failure(
      'set OPSFRAME_NATS_URL to nats://user:password@host:port, as `events --url` prints it there.',
    );
  }
  const home = new Home();
  const address = homeAddress(home, 'nats');
  if (subscriber === undefined) return serverUrl(home, 'nats', subscriberUser, address);
  if (!Object.hasOwn((await readSite(home)).subscribers, subscriber))
    throw new Failure(
      `site.yaml names no subscriber ${subscriber}. Add it under subscribers, and start again.`,
    );
  return serverUrl(home, 'nats', subscriberNamed(subscriber), address);
}
