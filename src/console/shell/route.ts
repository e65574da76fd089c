import { useEffect, useSyncExternalStore } from 'react';

export interface Route {
  readonly path: readonly string[];
  readonly parameters: URLSearchParams;
}

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

/** Routes live after the `#`, so the server needs to know none of them. */
export function useRoute(): Route {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const [path = '', query] = hash.replace(/^#\/?/, '').split('?');
  return { path: path.split('/').filter(Boolean), parameters: new URLSearchParams(query) };
}

export function linkTo(path: string, parameters: Record<string, string | null | undefined> = {}): string {
  const query = new URLSearchParams(
    Object.entries(parameters).flatMap(([key, value]) => (value ? [[key, value]] : [])),
  );
  return `#/${path}${query.size > 0 ? `?${query}` : ''}`;
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Evenbook`;
  }, [title]);
}
