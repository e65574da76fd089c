import { Connection } from '../data/connection.js';
import { Store } from '../data/store.js';
import { notify } from '../ui/notices.js';

/** In session storage, so that the key survives a reload and ends with the tab. */
const STORED_KEY = 'evenbook.key';

export interface Credentials {
  readonly key: string | null;
  readonly connection: Connection;
}

export const credentials = new Store<Credentials | null>(null);

export function signIn(key: string | null): void {
  if (key === null) sessionStorage.removeItem(STORED_KEY);
  else sessionStorage.setItem(STORED_KEY, key);
  credentials.get()?.connection.close();
  const connection: Connection = new Connection(key, (reason) => {
    if (key === null || credentials.get()?.connection !== connection) return;
    signIn(null);
    notify(`You are signed out. ${reason}`, 'bad');
  });
  credentials.set({ key, connection });
}

/** Anything else cannot be sent in a header. */
export function isWellFormedKey(key: string): boolean {
  return /^[\x21-\x7e]+$/.test(key);
}

/** Takes `#key=KEY` out of the address and the tab's history, now and whenever such a link is opened in this tab. */
export function acceptKeysFromLinks(): void {
  function takeKey(): string | null {
    if (!location.hash.startsWith('#key=')) return null;
    const key = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('key') ?? '';
    history.replaceState(null, '', `${location.pathname}#/`);
    if (isWellFormedKey(key)) return key;
    notify('The link holds no usable key.', 'bad');
    return null;
  }
  signIn(takeKey() ?? sessionStorage.getItem(STORED_KEY));
  addEventListener('hashchange', () => {
    const key = takeKey();
    if (key !== null) signIn(key);
  });
}
