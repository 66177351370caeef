import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Visitor } from '../../lib/contracts/web-calls.ts';
import { api } from '../api/services.ts';
import { isCode, messageOf, post } from '../api/transport.ts';
import { ignoreDoubleClicks } from '../parts/actions.tsx';
import { setZone } from '../parts/format.ts';
import { Frame } from './frame.tsx';
import { followLinks } from './routing.ts';
import { SignIn } from './sign-in.tsx';
import { VisitorContext } from './visitor.ts';

/** The ticket of `opsframe open` leaves the address bar before anything else happens. */
async function redeemTicket(): Promise<void> {
  const ticket = /^#ticket=(\w+)$/.exec(location.hash)?.[1];
  if (!ticket) return;
  history.replaceState(null, '', location.pathname + location.search);
  await post('sign-in', { ticket });
}

export function App(): VNode | null {
  const [visitor, setVisitor] = useState<Visitor>();
  const [signIn, setSignIn] = useState<{ notice: string }>();

  async function enter(): Promise<void> {
    const notice = await redeemTicket().then(() => '', messageOf);
    try {
      const found = await api.web.whoAmI({});
      setZone(found.zone);
      setVisitor(found);
      setSignIn(undefined);
    } catch (error) {
      setSignIn({ notice: isCode(error, 'UNAUTHENTICATED') ? notice : messageOf(error) });
    }
  }

  useEffect(() => {
    followLinks();
    ignoreDoubleClicks();
    addEventListener('signed-out', () => setSignIn((shown) => shown ?? { notice: '' }));
    addEventListener('hashchange', () => location.hash.startsWith('#ticket=') && enter());
    void enter();
  }, []);

  // The view stays, hidden, so that a sign-in that ends in the middle of an edit loses no text.
  return (
    <>
      {signIn && (
        <SignIn
          notice={signIn.notice || (visitor ? 'Your sign-in has ended. Sign in again to go on.' : '')}
          onDone={enter}
        />
      )}
      {visitor && (
        <VisitorContext.Provider value={visitor}>
          <Frame key={visitor.user} isHidden={Boolean(signIn)} />
        </VisitorContext.Provider>
      )}
    </>
  );
}
