// What an exec in a job can reach, beside its files.

import { zoneOffsetMs } from '../../../lib/calendar/zone.ts';
import type { Step } from '../../../lib/jcl/index.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Host } from '../../../lib/rexx/index.ts';
import { answering, execTypes, siteHost } from '../../../lib/rexx-host/index.ts';
import { shippedExec } from '../../../lib/rexx-host/shipped.ts';
import { atoEnvironment } from '../ato/environment.ts';
import type { Prompts } from '../console/prompts.ts';
import { builtIn } from '../job/job-report.ts';
import type { RunWith } from '../job/run.ts';
import { enterCommand } from '../job/service-calls.ts';
import { readMember } from '../library/members.ts';
import { givenVariables } from '../steps/environment.ts';
import type { UtilityStep } from '../utilities/step.ts';
import type { ExecFiles } from './exec-files.ts';
import { jobFunctions } from './job-functions.ts';
import { Linker, type LinkingRun } from './linking.ts';

type RunParts = LinkingRun &
  RunWith<
    | 'job'
    | 'assignment'
    | 'startStamp'
    | 'secretValues'
    | 'outputs'
    | 'masked'
    | 'partition'
    | 'reporter'
    | 'identity'
    | 'inbox'
    | 'stopped'
    | 'signal'
    | 'stop'
    | 'token'
    | 'say'
    | 'backPressure',
    'system' | 'searchPath' | 'site' | 'services' | 'clock'
  >;

export interface LoadedExec {
  name: string;
  source: string;
  sublibrary: string;
}

export async function loadExec(step: UtilityStep, given: string): Promise<LoadedExec | undefined> {
  const name = given.toUpperCase();
  const member = await readMember(step, step.chains.PROC.search, name, execTypes);
  if (member) return { name, source: member.text, sublibrary: member.sublibrary };
  const source = shippedExec(name);
  return source === undefined ? undefined : { name, source, sublibrary: builtIn };
}

export function execHost(
  run: RunParts,
  prompts: Prompts,
  step: UtilityStep,
  jobStep: Step,
  files: ExecFiles,
  onJobControl: () => void,
): Host {
  const { symbols, enter } = jobStep;
  const { services, system, clock } = run.runtime;
  const site = siteHost({
    services,
    system,
    zone: run.runtime.site.zone,
    now: () => clock.now(),
    token: () => run.token(),
    enter: (text) => enterCommand(run, text),
    async tell(text) {
      await run.backPressure;
      run.say([text]);
    },
    segment(partition, device) {
      if (partition !== run.partition.name) return false;
      const punch = step.state.assignments.findLast(({ unit }) => unit === 'SYSPCH')?.address;
      run.reporter.segment(['PUN', 'SYSPCH', 'FED', punch].includes(device) ? 'PUN' : 'LST');
      return true;
    },
    saysOnConsole: false,
  });
  const cards = step.input[Symbol.iterator]();
  // A linked program reads on from where the exec has come to in SYSIPT.
  const linker = new Linker(
    run,
    { ...step, input: { [Symbol.iterator]: () => ({ next: () => cards.next() }) } },
    jobStep,
    files,
  );
  const { job, partition } = run;
  const facts = {
    JOBNAME: job.name,
    JOBNUM: String(job.number),
    PARTITION: partition.name,
    SYSPARM: step.state.sysparm,
    UPSI: step.state.upsi,
  };

  return {
    now: () => clock.now(),
    offsetMs: (instant) => zoneOffsetMs(instant, run.runtime.site.zone),
    write: (bytes) => step.write(Buffer.from(bytes, 'latin1')),
    read() {
      const card = cards.next();
      return Buffer.from(card.done ? '' : `${card.value}\n`);
    },
    user: run.identity.user,
    files,
    calling: site.calling,
    load: (name) => loadExec(step, name),
    functions: {
      ...site.functions,
      ...jobFunctions(run, prompts, jobStep, files),
      REXXIPT: linker.chooseInput,
    },
    environments: {
      ...site.environments,
      ATO: atoEnvironment({
        hosts: run.runtime.site.ato.hosts,
        searchPath: run.runtime.searchPath,
        user: () => run.identity.user,
        time: () => clock.stamp().clock,
        print: (lines) => step.print(lines),
        setActivity: (text) => run.reporter.setActivity({ text }),
      }),
      LINK: answering(linker.link),
      LINKPGM: answering(linker.linkWithVariables),
      JCL: answering(async (command) => {
        onJobControl();
        const fault = await enter(command.trim());
        if (fault) throw new Refusal('INVALID_ARGUMENT', fault);
        return 0;
      }),
    },
    pools: {
      ...site.pools,
      ENVIRONMENT(name, value) {
        if (value !== undefined) throw new Error("an exec cannot change its job's variables.");
        return new Map(givenVariables(run, step.directory)).get(name) ?? '';
      },
      OUTPUT(name, value) {
        if (value === undefined) throw new Error("give the output's value as the second argument.");
        run.outputs.set(name, value);
        return '';
      },
      JCL(name, value) {
        if (value !== undefined) throw new Error("set a symbol with ADDRESS JCL '// SETPARM name=value'.");
        return (
          symbols.get(name.toUpperCase()) ?? new Map(Object.entries(facts)).get(name.toUpperCase()) ?? ''
        );
      },
    },
  };
}
