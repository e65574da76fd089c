import { type ReactNode, type SubmitEvent, useRef, useState } from 'react';
import type { Connection } from '../data/connection.js';
import { useConnection } from '../data/hooks.js';
import { Dialog } from './dialog.js';
import { FaultyField } from './fields.js';
import { notify } from './notices.js';
import { useSubmission } from './submission.js';
import { Values } from './values.js';

interface Submitted {
  readonly values: Values;
  readonly api: Connection;
  readonly idempotencyKey: string;
}

interface FormButtonProps {
  readonly label: string;
  readonly title?: string;
  readonly submitLabel?: string;
  readonly look?: 'primary' | 'danger';
  /** Throws a refusal. Text that it gives becomes a notice, and anything else takes the place of the form. */
  readonly onSubmit: (submitted: Submitted) => Promise<ReactNode>;
  readonly children: ReactNode;
}

/** A button that opens a form in a dialog. */
export function FormButton(props: FormButtonProps): ReactNode {
  const { label, title = label, submitLabel = label, look, onSubmit, children } = props;
  const api = useConnection();
  const [isOpen, setIsOpen] = useState(false);
  // The one from when the form was opened, which knows the values that the person was shown.
  const act = useRef(onSubmit);
  const [outcome, setOutcome] = useState<ReactNode>(null);
  const { isBusy, failure, clearFailure, submit } = useSubmission();

  function open(): void {
    if (!failure?.isOutcomeUnknown) clearFailure();
    act.current = onSubmit;
    setIsOpen(true);
  }
  function close(): void {
    setIsOpen(false);
    setOutcome(null);
  }
  async function send(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    event.stopPropagation();
    const form = event.currentTarget;
    const refusal = await submit(async (idempotencyKey) => {
      const result = await act.current({ values: new Values(form), api, idempotencyKey });
      if (typeof result === 'string') notify(result);
      if (result && typeof result !== 'string') {
        setOutcome(result);
        setIsOpen(true);
      } else close();
    });
    // The dialog was closed while the request was on its way.
    if (refusal && !form.isConnected) notify(refusal.message, 'bad');
  }

  return (
    <>
      <button type="button" className={look} onClick={open}>
        {label}
      </button>
      {isOpen && (
        <Dialog title={title} onClose={close}>
          {outcome ?? (
            <form className="form" onSubmit={(event) => void send(event)}>
              <FaultyField value={failure?.field ?? null}>{children}</FaultyField>
              {failure && (
                <p className="refusal" role="alert">
                  {failure.message}
                </p>
              )}
              <footer>
                <button type="button" onClick={close}>
                  Back
                </button>
                <button className={look === 'danger' ? 'solid sell' : 'primary'} aria-disabled={isBusy}>
                  {submitLabel}
                </button>
              </footer>
            </form>
          )}
        </Dialog>
      )}
    </>
  );
}
