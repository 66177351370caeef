import { suite } from '../harness/index.ts';

suite(
  'installation',
  { scheduler: { startDelay: 1 } },
  {
    'tn3270/panels': () => import('../tn3270/panels.test.ts'),
    'cli/cli': () => import('../cli/cli.test.ts'),
    'scheduler/cli': () => import('../scheduler/cli.test.ts'),
    'flows/runs': () => import('../flows/runs.test.ts'),
    'editor/libraries': () => import('../editor/libraries.test.ts'),
  },
);
