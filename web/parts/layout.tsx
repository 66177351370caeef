import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';

export type Tone = 'good' | 'bad' | 'warn' | 'busy' | 'plain';

interface PageProps {
  title: string;
  /** What the view is, for a newcomer. */
  about?: ComponentChildren;
  actions?: ComponentChildren;
  /** Paths and their names. */
  tabs?: Record<string, string>;
  /** The tab's path, where it is not this view's own. */
  tab?: string;
  /** Its last child takes the height that is left. */
  fills?: boolean;
  children: ComponentChildren;
}

export function Page({
  title,
  about,
  actions,
  tabs,
  tab = location.pathname,
  fills,
  children,
}: PageProps): VNode {
  useEffect(() => {
    document.title = `${title} · Opsframe`;
  }, [title]);
  return (
    <div class={fills ? 'page fills' : 'page'}>
      <div class="page-head">
        <div>
          <h1>{title}</h1>
          {about && <p class="quiet">{about}</p>}
        </div>
        <div class="row">{actions}</div>
      </div>
      {tabs && (
        <nav class="tabs" aria-label={title}>
          {Object.entries(tabs).map(([path, name]) => (
            <a key={path} href={path} aria-current={path === tab ? 'page' : undefined}>
              {name}
            </a>
          ))}
        </nav>
      )}
      {children}
    </div>
  );
}

export function Card({
  title,
  actions,
  children,
}: {
  title?: string;
  actions?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card">
      {title && (
        <div class="card-head">
          <h2>{title}</h2>
          <div class="row">{actions}</div>
        </div>
      )}
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

/** Leaves out those that have no value. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          (value || value === 0) && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** What scrolls by itself must be within the keyboard's reach. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <section class="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

export function NotFound(): VNode {
  return (
    <Page title="Not found">
      <Empty>
        There is no such view. <a href="/">Go to the overview.</a>
      </Empty>
    </Page>
  );
}
