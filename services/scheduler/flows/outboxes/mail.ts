/** Sends mail through the site's SMTP server. */
import { readFile } from 'node:fs/promises';
import { messageOf, Refusal } from '../../../../lib/platform/refusal.ts';
import type { MailSettings } from '../../../../lib/settings/flows.ts';
import { decodeText } from '../../../../lib/text/decode.ts';

const timeoutMs = 15_000;
const usualPorts = { starttls: 587, implicit: 465, none: 25 };

export const noMailServer =
  'the site has no mail server: an administrator sets one in flows.mail of the site file';

const domainOf = ({ from }: MailSettings): string => from.slice(from.indexOf('@') + 1);

/** A bare name, such as a crontab's `root`, is in the sender's domain. */
const wholeAddress = (settings: MailSettings, address: string): string =>
  address.includes('@') ? address : `${address}@${domainOf(settings)}`;

/** Why the site does not let mail go to this address, if it does not. */
export function faultOfAddress(settings: MailSettings, address: string): string | undefined {
  const whole = wholeAddress(settings, address).toLowerCase();
  const allowed = settings.allow ?? [`*@${domainOf(settings)}`];
  const fits = (pattern: string): boolean =>
    pattern.startsWith('*') ? whole.endsWith(pattern.slice(1)) : whole === pattern;
  if (allowed.some((pattern) => fits(pattern.toLowerCase()))) return undefined;
  return `the site allows mail only to ${allowed.join(', ')}: an administrator can add ${whole} to flows.mail.allow`;
}

/** `id` makes the Message-ID, by which a mailbox can drop a mail that comes twice. */
export async function sendMail(
  settings: MailSettings | undefined,
  address: string,
  mail: { id: string; subject: string; text: string },
): Promise<void> {
  const fault = settings ? faultOfAddress(settings, address) : noMailServer;
  if (!settings || fault) throw new Refusal('FAILED_PRECONDITION', fault ?? '');

  const { host, tls, port = usualPorts[tls], user, passwordFile, caFile, from } = settings;
  try {
    const { createTransport } = await import('nodemailer');
    const pass = passwordFile && decodeText(await readFile(passwordFile)).text.replace(/\r?\n$/, '');
    const transport = createTransport({
      host,
      port,
      secure: tls === 'implicit',
      requireTLS: tls === 'starttls',
      ignoreTLS: tls === 'none',
      ...(user && pass && { auth: { user, pass } }),
      ...(caFile && { tls: { ca: await readFile(caFile) } }),
      connectionTimeout: timeoutMs,
      greetingTimeout: timeoutMs,
      socketTimeout: timeoutMs,
    });
    const { id, subject, text } = mail;
    const headers = { 'Auto-Submitted': 'auto-generated' };
    await transport.sendMail({
      from,
      to: wholeAddress(settings, address),
      subject,
      text,
      headers,
      messageId: `<${id}@${domainOf(settings)}>`,
    });
  } catch (error) {
    throw new Refusal(
      'UNAVAILABLE',
      `the mail server ${host}:${port} did not take it: ${messageOf(error).slice(0, 300)}`,
    );
  }
}
