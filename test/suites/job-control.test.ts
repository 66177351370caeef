import { suite } from '../harness/index.ts';

suite(
  'cluster',
  { correctionWaitMs: 4000, dynamicClasses: { C: { max: 2, memory: '64M' } } },
  {
    'console/console': () => import('../console/console.test.ts'),
    'power/jecl': () => import('../power/jecl.test.ts'),
    'partition/job-control-language': () => import('../partition/job-control-language.test.ts'),
    'power/limits': () => import('../power/limits.test.ts'),
    'power/submissions': () => import('../power/submissions.test.ts'),
  },
);
