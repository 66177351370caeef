import { suite } from '../harness/index.ts';

suite(
  'installation',
  { scheduler: { startDelay: 0, execs: { GREET: { rexx: 'greet' } } } },
  {
    'devices/data-sets/data-sets': () => import('../devices/data-sets/data-sets.test.ts'),
    'partition/cobol': () => import('../partition/cobol.test.ts'),
    'partition/bank': () => import('../partition/bank.test.ts'),
    'devices/tape-jobs': () => import('../devices/tape-jobs.test.ts'),
    'rexx/jobs': () => import('../rexx/jobs.test.ts'),
    'partition/job-control-operator': () => import('../partition/job-control-operator.test.ts'),
    'package/examples': () => import('../package/examples.test.ts'),
  },
);
