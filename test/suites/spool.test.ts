import { suite } from '../harness/index.ts';

suite(
  'cluster',
  { dynamicClasses: { Y: { max: 2 } } },
  {
    'power/queues': () => import('../power/queues.test.ts'),
    'power/operations': () => import('../power/operations.test.ts'),
    'security/delegation': () => import('../security/delegation.test.ts'),
    'security/security': () => import('../security/security.test.ts'),
  },
);
