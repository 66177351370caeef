import { Home } from '../../installation/home.ts';
import { exitStatus, messageOf, statusForError } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines, progress } from '../../lib/terminal/output.ts';
import { serviceAddress } from '../client/endpoints.ts';
import { forgetLogin, type SavedLogin, savedLogin } from '../client/saved-login.ts';
import { givenKey, Session } from '../client/session.ts';
import { signIn } from '../client/sign-in.ts';
import { type PasswordOptions, readPasswords } from '../password.ts';

export async function login(
  user: string,
  options: PasswordOptions & JsonOption & { newPassword?: boolean },
): Promise<void> {
  const home = new Home();
  const address = serviceAddress(home, 'security');
  const [password = '', newPassword] = await readPasswords(
    options.newPassword ? ['Password', 'New password'] : ['Password'],
    options,
  );

  const earlier = savedLogin(home);
  const current = await signIn(home, address, user, password, newPassword);
  if (earlier) await revoke(home, earlier);

  progress(`You are signed in as ${current.user}.`);
  if (givenKey()) progress('OPSFRAME_API_KEY is set, and is used instead until you unset it.');
  if (options.json) await printJson({ user: current.user });
}

export async function logout(options: JsonOption): Promise<void> {
  const home = new Home();
  const saved = savedLogin(home);
  if (saved) {
    await revoke(home, saved);
    forgetLogin(home);
  }

  progress(saved ? `${saved.user} is signed out.` : 'You were not signed in.');
  if (options.json) await printJson({ user: saved?.user ?? null });
}

export async function token(options: JsonOption): Promise<void> {
  const { token, expireTime, user } = await new Session().login();
  await (options.json ? printJson({ token, expireTime, user: user?.name }) : printLines([token]));
}

async function revoke(home: Home, { apiKey, keyId, user }: SavedLogin): Promise<void> {
  try {
    await new Session(home, apiKey).security.revokeApiKey({ requestId: '', user: '', id: keyId });
  } catch (error) {
    if (statusForError(error) === exitStatus.denied) return;
    progress(
      `${messageOf(error)}\nThe old key is still good. Later, run: opsframe user key revoke ${keyId} ${user}`,
    );
  }
}
