/** The console messages of flows. */
import type { Delivery, RunHead } from './store/records.ts';

export const flowExplanations: Record<string, string> = {
  OFN01I: 'A run of a flow has started.',
  OFN02I: 'A run of a flow has ended, in the state shown. FLOW SHOW gives its tasks.',
  OFN03E:
    'A task has failed, and blocks the tasks that depend on it. Mend the cause, then restart its job or enter FLOW RERUN or FLOW MARK.',
  OFN04A:
    'By the durations of earlier runs, the run will miss its deadline. FLOW FORECAST shows the tasks that decide its end.',
  OFN05A: 'The run had not succeeded by its deadline.',
  OFN06I:
    'A person has rerun, marked, answered, restarted or cancelled part of a run. The text says who, and gives their reason.',
  OFN07D: 'A task of a flow waits for a decision. Reply YES to let the run go on, or NO to fail the task.',
  OFN08W: 'A slot of the flow got no run, for the reason shown. FLOW RERUN runs it after all.',
  OFN09A:
    'A notice could not be sent. It is tried again for a day, unless the text says that it was given up. `opsframe flow notify-test` tries a destination.',
  OFN10A:
    "The flow's schedule gives no more runs, because the site file no longer has what it names. Restore that, or apply the flow with another schedule.",
  OFN11E: 'The FLOW command was refused and changed nothing. The text gives the cause and the remedy.',
  OFN13I: 'A person has paused or resumed a flow. The slots of a paused flow pass without runs.',
  OFN12W: 'An event that came by NATS could not be given to any flow, for the reason shown.',
};

const title = ({ flow, owner, id, date }: RunHead): string =>
  `FLOW ${flow} OF ${owner}, RUN ${id} FOR ${date}`;

export const flowMessages = {
  started: (head: RunHead): string => `OFN01I ${title(head)}, HAS STARTED`,
  ended: (head: RunHead): string => `OFN02I ${title(head)}, HAS ENDED: ${head.state}`,
  taskFailed: (head: RunHead, task: string, cause: string): string =>
    `OFN03E ${title(head)}: TASK ${task} HAS FAILED: ${cause}`,
  atRisk: (head: RunHead, cause: string): string => `OFN04A ${title(head)}, IS AT RISK: ${cause}`,
  late: (head: RunHead, cause: string): string => `OFN05A ${title(head)}, IS LATE: ${cause}`,
  mended: (head: RunHead, text: string): string => `OFN06I ${title(head)}: ${text}`,
  question: (head: RunHead, question: string): string[] => [
    `OFN07D ${title(head)}: ${question}`,
    'REPLY YES OR NO',
  ],
  skipped: (head: RunHead): string => `OFN08W ${title(head)}, IS SKIPPED: ${head.cancelled}`,
  undelivered: ({ notice, kind, address }: Delivery, cause: string, isGivenUp: boolean): string =>
    `OFN09A THE NOTICE "${notice.on}" OF FLOW ${notice.flow} ${isGivenUp ? 'IS GIVEN UP' : 'HAS NOT GONE YET'}: ${kind} ${address}: ${cause}`,
  scheduleFault: (key: string, cause: string): string => `OFN10A FLOW ${key} HAS NO MORE RUNS: ${cause}`,
  paused: (key: string, actor: string, isPaused: boolean): string =>
    `OFN13I ${actor} HAS ${isPaused ? 'PAUSED' : 'RESUMED'} FLOW ${key}`,
  refused: (cause: string): string => `OFN11E ${cause}`,
  signalLost: (subject: string, cause: string): string => `OFN12W THE EVENT ${subject} IS IGNORED: ${cause}`,
};
