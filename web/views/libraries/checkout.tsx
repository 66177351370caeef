import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Member, MemberName } from '../../gen/opsframe/editor/v1/library.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { navigate } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { hrefOf } from './names.ts';

export function CheckoutButtons({
  name,
  member: { checkout, origin, settings },
}: {
  name: MemberName;
  member: Member;
}): VNode {
  const { user } = useVisitor();
  const go = (member: Member | undefined, text: string): string => {
    navigate(hrefOf(member?.name));
    return text;
  };
  const checkOut = async (): Promise<string> =>
    go((await api.history.checkout({ name })).copy, 'This is your copy. Check it in when it is ready.');
  const checkIn = async (cancel: boolean): Promise<string> =>
    go(
      (await api.history.checkin({ name, cancel })).master,
      cancel ? 'The master is free again.' : 'Your copy is now the master.',
    );
  const protect = (): void =>
    ask(`Make ${name.name} a master?`, 'Make it a master', {
      text: 'A master is changed only by checking out a copy and checking it in, so that two people never work on it at once.',
      act: () => api.editor.alterMember({ name, settings: { master: true } }),
    });
  if (!checkout && !origin)
    return settings?.master ? (
      <Button act={checkOut}>Check out</Button>
    ) : (
      <Button act={protect}>Make master</Button>
    );
  return (
    <>
      {checkout?.user === user && (
        <a class="button" href={hrefOf(checkout.copy)}>
          Open your copy
        </a>
      )}
      {(origin || checkout?.user === user) && <Button act={() => checkIn(false)}>Check in</Button>}
      <Button act={() => checkIn(true)}>Cancel checkout</Button>
    </>
  );
}
