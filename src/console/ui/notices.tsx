import type { ReactNode } from 'react';
import { Store, useStore } from '../data/store.js';

interface Notice {
  readonly id: number;
  readonly text: string;
  readonly tone: 'good' | 'bad';
}

const SHOWN_MS = { good: 5000, bad: 15_000 };
const MOST_SHOWN = 3;

const notices = new Store<readonly Notice[]>([]);
let lastId = 0;

export function notify(text: string, tone: Notice['tone'] = 'good'): void {
  const id = ++lastId;
  notices.set([...notices.get(), { id, text, tone }].slice(-MOST_SHOWN));
  setTimeout(() => dismiss(id), SHOWN_MS[tone]);
}

function dismiss(id: number): void {
  notices.set(notices.get().filter((notice) => notice.id !== id));
}

export function Notices(): ReactNode {
  return (
    <div className="notices" role="log" aria-label="Notices">
      {useStore(notices).map(({ id, text, tone }) => (
        <p key={id} className={`notice ${tone}`}>
          <span>{text}</span>
          <button className="icon" aria-label="Dismiss" onClick={() => dismiss(id)}>
            ×
          </button>
        </p>
      ))}
    </div>
  );
}
