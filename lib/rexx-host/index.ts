/** The functions, environments and pools that every exec at a site has. */

import { RunCommandRequest, StackOrder } from '../contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { meterRoutine } from '../platform/statistics/meter.ts';
import type { Environment, Host } from '../rexx/index.ts';
import { consoleEnvironment, consoleFunctions, globalPool } from './console.ts';
import { ConsoleSessions } from './console-sessions.ts';
import { partitionFunctions } from './partitions.ts';
import { powerEnvironment } from './power.ts';
import { sessionFunctions } from './session-functions.ts';
import { answering, asUser, type Site } from './site.ts';
import { wait } from './waiting.ts';

export { execTypes, MemberFiles } from './members.ts';
export { answering, type Site } from './site.ts';

function schedulerEnvironment(site: Site): Environment {
  return async (command, caller) => {
    const request = RunCommandRequest.create({ text: command.replace(/^\s*VMSCHED\b/i, ''), hasStack: true });
    const answer = await site.services.scheduler.runCommand(request, await asUser(site, caller));
    for (const line of answer.stackLines)
      (answer.stackOrder === StackOrder.LIFO ? caller.push : caller.queue)(line);
    caller.write(answer.lines);
    return answer.returnCode;
  };
}

export function siteHost(
  site: Site,
): Required<Pick<Host, 'functions' | 'environments' | 'pools' | 'calling'>> {
  const scheduler = answering(schedulerEnvironment(site));
  const sessions = new ConsoleSessions(site);
  const enter = consoleEnvironment(site);
  return {
    functions: {
      WAIT: wait,
      SLEEP: wait,
      ...partitionFunctions(site),
      ...consoleFunctions(site),
      ...sessionFunctions(site, sessions),
    },
    environments: {
      CONSOLE: answering(
        (command, caller) =>
          sessions.steer(command, caller) ??
          (sessions.current ? sessions.send(command, caller) : enter(command, caller)),
      ),
      POWER: answering(powerEnvironment(site)),
      VMSCHED: scheduler,
      // An exec from VM writes 'VMSCHED QUERY ...' as a command of its first environment.
      VSE(command, caller) {
        if (/^\s*VMSCHED\b/i.test(command)) return scheduler(command, caller);
        caller.write(
          [
            'This environment has EXECIO, SETUID, VMSCHED and the commands of the stack. Put ADDRESS CONSOLE or POWER before any other.',
          ],
          'ERROR',
        );
        return -3;
      },
    },
    calling: meterRoutine,
    pools: { GLOBAL: globalPool(site) },
  };
}
