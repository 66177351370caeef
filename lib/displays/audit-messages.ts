/** What the security service writes to the log. */
export const securityRoutingCode = 9;

export const auditExplanations: Record<string, string> = {
  OFA01I: 'A user signed on. A key or a saved sign-in is recorded once an hour for each address.',
  OFA02W: 'A sign-on was refused. The text gives the cause, which the caller is not always told.',
  OFA03W:
    'Too many wrong passwords have locked a password for a while. `opsframe user alter NAME --resume` lifts it.',
  OFA04W: 'A call was refused for want of a right, or by the security profile of its user.',
  OFA05I: 'A user, a key, a secret or a security profile was made, changed or removed.',
  OFA08I: 'A job has been given the value of a secret.',
};
