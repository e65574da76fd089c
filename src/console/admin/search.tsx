import { type ReactNode, useState } from 'react';
import { useSettled } from '../data/hooks.js';

/** What to search for, once typing pauses, and the box to type it in. */
export function useSearch(label: string): [string | null, ReactNode] {
  const [typed, setTyped] = useState('');
  const box = (
    <span className="control">
      <input
        type="search"
        aria-label={label}
        placeholder="Name or number"
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
    </span>
  );
  return [useSettled(typed.trim().replace(/^#/, '') || null), box];
}
