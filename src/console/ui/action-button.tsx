import { type ReactNode, useState } from 'react';
import type { Connection } from '../data/connection.js';
import { failureOf } from '../data/failure.js';
import { useConnection } from '../data/hooks.js';
import { notify } from './notices.js';
import { useSubmission } from './submission.js';

interface ActionButtonProps {
  readonly label: string;
  readonly busyLabel?: string;
  readonly look?: 'primary';
  /** Throws a refusal, or gives the text of a notice. */
  readonly action: (api: Connection) => Promise<string | undefined>;
}

/** A button that acts at once, and reports in a notice. */
export function ActionButton({ label, busyLabel = label, look, action }: ActionButtonProps): ReactNode {
  const api = useConnection();
  const { isBusy, submit } = useSubmission();

  async function act(): Promise<void> {
    const failure = await submit(async () => {
      const notice = await action(api);
      if (notice) notify(notice);
    });
    if (failure) notify(failure.message, 'bad');
  }
  return (
    <button type="button" className={look} aria-disabled={isBusy} onClick={() => void act()}>
      {isBusy ? busyLabel : label}
    </button>
  );
}

export function ExportButton({ file, of }: { file: string; of: Record<string, string | null> }): ReactNode {
  const api = useConnection();
  const [isBusy, setIsBusy] = useState(false);

  async function download(): Promise<void> {
    setIsBusy(true);
    await api.download(file, of).catch((error: unknown) => notify(failureOf(error).message, 'bad'));
    setIsBusy(false);
  }
  return (
    <button type="button" disabled={isBusy} onClick={() => void download()}>
      {isBusy ? 'Exporting…' : 'Export CSV'}
    </button>
  );
}
