// The names that an exec in a job can use, for the parts that run it and for `opsframe check`.

export const systemVariables = [
  'SYSPOWJNM',
  'SYSPOWJNUM',
  'SYSPOWJCLS',
  'SYSJOBNAME',
  'SYSJCLPROC',
  'SYSPID',
  'SYSMRC',
  'SYSVERSION',
  'SYSCPUID',
  'SYSLIBRCODE',
  'SYSERRCODE',
] as const;
export type SystemVariable = (typeof systemVariables)[number];
