import type { Flow } from '../../../lib/flow/flow.ts';
import type { SiteDefinitions } from '../site.ts';
import type { FlowParts } from './parts.ts';
import { type FlowRecord, flowKey } from './store/records.ts';

/** A stored flow's definition, with the zone and the calendars that its times need. */
export async function timingOf(
  { store, siteFile }: Pick<FlowParts, 'store' | 'siteFile'>,
  { owner, name, digest, plan, zone }: FlowRecord,
): Promise<{ flow: Flow; zone: string; site: SiteDefinitions }> {
  const [flow, site] = await Promise.all([
    store.definition(flowKey(owner, name), digest),
    siteFile.readyFor(plan ? [plan.schedule] : []),
  ]);
  return { flow, zone: plan?.schedule.zone ?? zone ?? site.zone, site };
}
