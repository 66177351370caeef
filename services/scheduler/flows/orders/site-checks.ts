/** What only the site can say of a flow: whether its schedule, its destinations and its owner's rights hold here. */
import { type Finding, faultFrom } from '../../../../lib/flow/checks.ts';
import { doesWork, type Flow, listOf } from '../../../../lib/flow/flow.ts';
import type { FlowFile } from '../../../../lib/flow/schema.ts';
import { type Principal, requireRight } from '../../../../lib/platform/auth/principal.ts';
import type { CallOptions } from '../../../../lib/platform/rpc/client.ts';
import type { Site } from '../../site-settings.ts';
import { faultOfAddress, noMailServer } from '../outboxes/mail.ts';
import type { FlowParts } from '../parts.ts';

export function requireRightsFor(principal: Principal, { name, tasks }: Flow): void {
  requireRight(principal, 'SUBMIT', 'to apply a flow');
  const task = [...tasks.values()].find(({ kind }) => kind === 'run' || kind === 'file');
  if (task) requireRight(principal, 'HOST', `for the \`${task.kind}\` of task ${task.name} in flow ${name}`);
}

export function faultOfWebhook({ console: { webhooks } }: Site, name: string): string | undefined {
  if (Object.hasOwn(webhooks, name)) return undefined;
  const names = Object.keys(webhooks).join(', ') || 'none';
  return `the site has no webhook ${name.slice(0, 40)}: it has ${names}, and an administrator adds one to console.webhooks`;
}

/** `plan` works out the flow's schedule. */
export function* siteFindings(site: Site, file: FlowFile, plan: () => unknown): Generator<Finding> {
  yield* faultFrom(['schedule'], plan);
  const { mail } = site.flows;
  for (const [index, entry] of (file.notify ?? []).entries()) {
    const faults = {
      webhook: listOf(entry.webhook).map((name) => faultOfWebhook(site, name)),
      mail: listOf(entry.mail).map((address) => mail && faultOfAddress(mail, address)),
    };
    for (const [key, messages] of Object.entries(faults))
      for (const message of messages) if (message) yield { path: ['notify', index, key], message };
  }
}

/** Of the wanted names, those that no page has. An outage counts as none, since these are only warnings. */
async function missingFrom(
  wanted: string[],
  read: (pageToken: string) => Promise<[{ name: string }[], string]>,
): Promise<Set<string>> {
  const missing = new Set(wanted.filter(Boolean));
  try {
    for (let token: string | undefined = ''; token !== undefined && missing.size > 0; ) {
      const [items, next] = await read(token);
      for (const { name } of items) missing.delete(name);
      token = next || undefined;
    }
    return missing;
  } catch {
    return new Set();
  }
}

/** What the flows name that does not exist yet, and that a run would miss. `known` are the names of the owner's flows. */
export async function siteWarnings(
  { admission, secrets, siteFile }: Pick<FlowParts, 'admission' | 'secrets' | 'siteFile'>,
  calling: CallOptions,
  flows: readonly Flow[],
  known: ReadonlySet<string>,
): Promise<string[]> {
  const specs = flows.flatMap(({ tasks }) =>
    [...tasks.values()].filter(({ kind }) => doesWork(kind)).map(({ spec }) => spec),
  );
  const pools = await missingFrom(
    specs.map(({ pool }) => pool),
    async (pageToken) => {
      const page = await admission.listPools({ pageSize: 0, pageToken }, calling);
      return [page.pools, page.nextPageToken];
    },
  );
  const unusable = await missingFrom(
    specs.flatMap((spec) => spec.secrets.map(({ name }) => name)),
    async (pageToken) => {
      const page = await secrets.listSecrets({ pageSize: 1000, pageToken }, calling);
      return [page.secrets, page.nextPageToken];
    },
  );

  const warnings = flows.flatMap(({ name: flow, tasks, destinations }) => {
    const own = [...tasks.values()].flatMap(({ kind, text, spec }) => [
      pools.has(spec.pool) &&
        `there is no pool ${spec.pool} yet: make it with \`opsframe pool set ${spec.pool} N\``,
      ...spec.secrets.map(
        ({ name }) =>
          unusable.has(name) &&
          `you have no secret ${name} yet: set it with \`opsframe secret set ${name}\`, or have it granted`,
      ),
      kind === 'flow' && !known.has(text) && `it waits for the flow ${text}, which you do not have yet`,
    ]);
    const lacksMail = !siteFile.latest.flows.mail && destinations.some(({ kind }) => kind === 'mail');
    return [...own, lacksMail && `its mail cannot be sent, since ${noMailServer}`].flatMap((text) =>
      text ? `${flow}: ${text}` : [],
    );
  });
  return [...new Set(warnings)];
}
