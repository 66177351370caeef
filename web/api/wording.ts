// The services word their remedies for the command line. These rules reword them for the page, in order.

const rules: [pattern: RegExp, replacement: string][] = [
  [/to run: opsframe lib grant .*/g, 'to grant it, with Access in the view of the library.'],
  [/can run: opsframe user alter .*/g, 'can resume them, under Users.'],
  [/`opsframe user alter NAME --resume` lifts it/g, 'A new password, set under Users, lifts it'],
  [/Change it: opsframe login .*/g, 'Choose a new one.'],
  [/Give it as PSWD=.*/g, 'Give its password.'],
  [/Run `opsframe open` again, or sign in/g, 'Sign in with your name and password'],
  [
    /(That session must END first|It is free a minute after their `lib edit` has ended), or be unlocked with: .*/g,
    'It is free once they have finished, or once it is unlocked on its page.',
  ],
  [/Change it with CHECKOUT and CHECKIN, or ALTER it to CHECK=OFF/g, 'Check it out to change it'],
  [/CHANGE revives it/g, 'Edit revives it'],
  [/HOLD OFF \S+ lets it run/g, 'Resume lets it run'],
  [/ with `opsframe tape put`/g, ' under Devices, Tapes'],
  [/ with `opsframe tape rm`/g, ' under Devices, Tapes'],
  [/ with `opsframe lib put`/g, ' in a library'],
  [/ with `opsframe rules apply`/g, ' under Automation'],
  [/Fetch it with `opsframe lib get`/g, 'Download it'],
  [/(Go on|Move it) with: opsframe cmd '(.*)'/g, '$1 by entering $2 on the console.'],
  [
    /(,? or)? [Cc]heck (it with )?`?opsframe status`?(, and| and D A)?/g,
    ' ask an administrator to check the services',
  ],
  [/\. ask an/g, '. Ask an'],
  // Any other clause that names a terminal command is left out: the page has a list or a button for it.
  [/(?:^|(?<=[.;:,]) )(?:(?![.;] |[:,] (?!opsframe)).)*?`?\bopsframe [a-z](?:(?![.;] ).)*[.;]?/gm, ''],
  [/[;:,]$/gm, '.'],
];

export function forTheWeb(message: string): string {
  if (!/opsframe [a-z]|PSWD=|CHECKOUT and|CHANGE revives|HOLD OFF/.test(message)) return message;
  return rules.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), message).trim();
}
