import { type ReactNode, useState } from 'react';
import { instantOf, periodOf } from '../format/time.js';
import { Field } from './fields.js';

/** Two optional days, and the fields that set them. */
export function usePeriod(): [ReturnType<typeof periodOf>, ReactNode] {
  const [first, setFirst] = useState('');
  const [last, setLast] = useState('');
  const fields = (
    <>
      <Field label="First day" type="date" value={first} onChange={({ target }) => setFirst(target.value)} />
      <Field label="Last day" type="date" value={last} onChange={({ target }) => setLast(target.value)} />
    </>
  );
  return [periodOf(first, last), fields];
}

/** An optional moment, and the field that sets it. */
export function useMoment(): [string | null, ReactNode] {
  const [typed, setTyped] = useState('');
  const field = (
    <Field
      label="As of (UTC)"
      type="datetime-local"
      step={1}
      value={typed}
      onChange={({ target }) => setTyped(target.value)}
    />
  );
  return [instantOf(typed), field];
}
