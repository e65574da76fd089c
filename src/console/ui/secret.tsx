import { type ReactNode, useState } from 'react';
import { Field } from './fields.js';

export function Secret({ apiKey }: { apiKey: string }): ReactNode {
  const [isCopied, setIsCopied] = useState(false);
  return (
    <div className="form">
      <Field
        label="API key"
        className="secret"
        value={apiKey}
        readOnly
        autoFocus
        onFocus={({ target }) => target.select()}
        hint="Copy it now. It is shown this once."
      />
      {isSecureContext && (
        <footer>
          <button
            className="primary"
            onClick={() => void navigator.clipboard.writeText(apiKey).then(() => setIsCopied(true))}
          >
            {isCopied ? 'Copied' : 'Copy'}
          </button>
        </footer>
      )}
    </div>
  );
}
