import { type ReactNode, useId } from 'react';
import { useTitle } from '../shell/route.js';

interface Titled {
  readonly title: string;
  readonly actions?: ReactNode;
  readonly children: ReactNode;
}

export function Page({ title, about, actions, children }: Titled & { about?: ReactNode }): ReactNode {
  useTitle(title);
  return (
    <div className="page">
      <header>
        <div>
          <h1>{title}</h1>
          {about && <p className="muted">{about}</p>}
        </div>
        {actions && <div className="actions">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Panel({ title, actions, className = '', children }: Titled & { className?: string }): ReactNode {
  const id = useId();
  return (
    <section className={`panel ${className}`} aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {actions && <div className="actions">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

interface SideNavProps {
  readonly links: readonly { href: string; title: string; isCurrent: boolean }[];
  readonly children: ReactNode;
}

export function WithSideNav({ links, children }: SideNavProps): ReactNode {
  return (
    <div className="with-side-nav">
      <nav aria-label="Pages">
        {links.map(({ href, title, isCurrent }) => (
          <a key={href} href={href} aria-current={isCurrent ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {children}
    </div>
  );
}

/** Named values: a list of rows, a strip, running text, or tiles. */
export function Facts({
  look = 'rows',
  of,
}: {
  look?: 'rows' | 'strip' | 'inline' | 'tiles';
  of: Record<string, ReactNode>;
}): ReactNode {
  return (
    <dl className={`facts ${look}`}>
      {Object.entries(of).map(([name, value]) =>
        value == null ? null : (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ),
      )}
    </dl>
  );
}

export function Badge({ tone, children }: { tone?: 'good' | 'bad' | 'warn'; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone ?? ''}`}>{children}</span>;
}
