/** The files with which a site starts. */
import { type DefinitionFile, fileSchema } from './schema.ts';

const shippedName = 'FAQSASO';

const files = [
  {
    kind: 'MSG',
    description: 'Highlights jobs that end badly',
    actions: [{ name: 'ABEND', message: { text: '1S78I', scan: [1] }, highlight: true }],
  },
  {
    kind: 'CMD',
    description: 'The orderly shutdown, and the shipped IMODs',
    commands: [
      { name: 'SHUTDOWN', description: 'Lets running jobs end, and starts no more.', imod: '$SHUTDWN' },
      { name: '$JOBACCT', description: 'What each running job has used.', imod: '$JOBACCT' },
      { name: '$STATUS', description: 'The partitions and the prompts in brief.', imod: '$STATUS' },
      { name: '$REPLID', description: 'The reply ids that are open.', imod: '$REPLID' },
      { name: '$GETVIS', description: 'The storage of each running step.', replace: 'MAP GETVIS' },
    ],
  },
  {
    kind: 'ONLINE',
    description: 'Short names for the shipped IMODs',
    online: [
      { name: 'JOBACCT', description: 'What each running job has used.', replace: 'IMOD $JOBACCT @' },
      { name: 'STATUS', description: 'The partitions and the prompts in brief.', replace: 'IMOD $STATUS' },
      { name: 'REXX', description: 'Runs an IMOD.', replace: 'IMOD @' },
      { name: 'VTOC', description: 'The files of a volume.', replace: 'LVTOC @' },
    ],
  },
  {
    kind: 'PFKEY',
    description: 'The usual keys',
    lineEnd: '#',
    keys: {
      PF1: 'HELP @',
      PF2: 'D S,S',
      PF3: 'REPLID',
      PF4: 'D RDR',
      PF5: 'D LST',
      PF6: 'K E',
      PF7: 'D L',
      PF8: 'D F',
      PF12: 'RECALL',
    },
  },
  { kind: 'STARTUP', description: 'A summary for every job', startup: { summary: { '*': 'ALL' } } },
];

export function shippedFiles(): DefinitionFile[] {
  return files.map((file) => fileSchema.parse({ ...file, name: shippedName, load: true }));
}
