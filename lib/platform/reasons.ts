/**
 * The stable reasons of refusals. A program tests the reason, and never the message, whose words may change.
 * A refusal without a reason of its own has the name of its status code, such as NOT_FOUND.
 * A reason is released like any other name: add to this table, and remove or rename nothing.
 */
export const reasons = {
  DECK_INVALID: 'A deck has errors. Each line of the message starts with `line:column: `.',
  DEFINITION_INVALID: 'A file of settings, rules or profiles, or a field of one, is wrong.',
  SCHEDULE_INVALID: "A scheduler request is wrong. The field is the option's name, such as UNTIL.",
  SPEC_INVALID: 'A field of a job specification is wrong.',
  FLOW_INVALID: 'A flow file has errors. Each line of the message starts with `file:line:column: `.',
  FLOW_REPLACED: 'The flow was replaced while the call read it. The same call may succeed now.',
  POOL_NOT_FOUND: 'A job names a pool that does not exist.',
  SECRET_UNAVAILABLE: 'A job names a secret that does not exist, or that its owner may not use.',
  PEER_UNREACHABLE: 'The client could not reach the service. The client makes this one itself.',
  TOKEN_MISSING: 'The call has no token.',
  TOKEN_INVALID: 'The token is wrong or has expired.',
  TOKEN_REVOKED: "The token's key was revoked, or its user's rights have changed.",
  CREDENTIAL_INVALID: 'The password or the API key is wrong.',
  PASSWORD_EXPIRED: 'The password is right but too old. Log in with a new one beside it.',
  USER_REVOKED: 'An administrator has revoked the user.',
  RIGHT_MISSING: 'The user lacks a right that the call needs.',
  OUTSIDE_PROFILE: "The user's security profile does not allow it.",
  SUBLIBRARY_NOT_FOUND: 'The library exists, and the sublibrary does not.',
  SPOOL_FULL: 'The spool has reached `spoolBytesMax`.',
  LAYOUT_MISSING: 'The data set has no copybook, and the request gave none.',
  RECORD_UNREADABLE: 'A stored record is damaged.',
  CHANGED_SINCE_READ:
    'The etag or time that the call gave is no longer the present one. Nothing was changed.',
  REQUEST_CANCELLED: 'The scheduler request is cancelled, and the call did not ask to revive it.',
  COPY_EXISTS: 'A checkout found a member with another text where its copy goes.',
} as const;

export type Reason = keyof typeof reasons;
