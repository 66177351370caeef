import { Refusal } from './refusal.ts';

const webhookMsMax = 10_000;

/**
 * Posts JSON to one of the site's webhooks. The URL may hold a secret, so no message shows it. A redirect is not
 * followed, since it leads off the allowed list. `id` lets the receiver drop a repeat.
 */
export async function callWebhook(
  webhooks: Readonly<Record<string, string>>,
  name: string,
  body: string,
  id: string,
): Promise<void> {
  const url = Object.hasOwn(webhooks, name) && webhooks[name];
  if (!url) throw new Refusal('FAILED_PRECONDITION', `The site no longer allows the webhook ${name}.`);
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'idempotency-key': id },
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(webhookMsMax),
  }).catch(() => undefined);
  await response?.body?.cancel();
  if (response?.ok) return;
  const isPassing = !response || response.status >= 500 || response.status === 429;
  const cause = response ? `answered ${response.status}` : 'does not answer';
  throw new Refusal(
    isPassing ? 'UNAVAILABLE' : 'FAILED_PRECONDITION',
    `The webhook ${name} ${cause}. Check its URL in the site file.`,
  );
}
