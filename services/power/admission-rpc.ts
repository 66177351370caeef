import type {
  AdmissionServiceService,
  Pool,
  SitePause,
} from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import type { Principal } from '../../lib/platform/auth/principal.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { setPause, setPool, viewPool } from './dispatch/admission.ts';
import { jobMessage } from './encoding.ts';
import type { Spool } from './queue/spool.ts';

const pageSizeMax = 100;

export function admissionHandlers(spool: Spool): Handlers<typeof AdmissionServiceService> {
  async function poolMessage(principal: Principal, name: string): Promise<Pool | undefined> {
    const pool = await viewPool(spool, principal, name);
    return (
      pool && {
        ...pool,
        holders: pool.holders.map((job) => jobMessage(job)),
        waiting: pool.waiting.map((job) => jobMessage(job)),
      }
    );
  }

  async function pauseMessage(): Promise<SitePause | undefined> {
    const pause = await spool.store.pause(spool.clock.now());
    const untilTime = pause?.untilAt === undefined ? undefined : new Date(pause.untilAt);
    return pause && { actor: pause.actor, startTime: new Date(pause.at), untilTime };
  }

  return {
    async setPool(request, { principal }) {
      await setPool(spool, principal, request);
      return { pool: await poolMessage(principal, request.name) };
    },
    async deletePool(request, { principal }) {
      await setPool(spool, principal, request);
      return {};
    },
    async listPools({ pageSize, pageToken }, { principal }) {
      const rest = (await spool.store.poolNames()).filter((name) => name > pageToken);
      const names = rest.slice(0, Math.min(pageSize || pageSizeMax, pageSizeMax));
      const pools = await Promise.all(names.map((name) => poolMessage(principal, name)));
      return {
        pools: pools.filter((pool) => pool !== undefined),
        nextPageToken: rest.length > names.length ? (names.at(-1) ?? '') : '',
      };
    },
    async pause({ requestId, untilTime }, { principal }) {
      await setPause(spool, principal, requestId, { isPaused: true, untilAt: untilTime?.getTime() });
      return { pause: await pauseMessage() };
    },
    resume: async ({ requestId }, { principal }) => ({
      wasPaused: await setPause(spool, principal, requestId, { isPaused: false }),
    }),
    getPause: async () => ({ pause: await pauseMessage() }),
  };
}
