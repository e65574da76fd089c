import type { ReactNode } from 'react';
import { Connection } from '../data/connection.js';
import { Failure } from '../data/failure.js';
import { SessionDocument } from '../generated/operations.js';
import { Field } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import { isWellFormedKey, signIn } from './credentials.js';

export function SignInButton(): ReactNode {
  return (
    <FormButton label="Sign in" look="primary" onSubmit={({ values }) => tryKey(values.text('key'))}>
      <Field
        name="key"
        label="API key or token"
        type="password"
        required
        hint="It is kept in this tab only. For the demo, open the link that the server printed."
      />
    </FormButton>
  );
}

async function tryKey(key: string): Promise<undefined> {
  if (!isWellFormedKey(key)) throw new Failure('A key has no spaces or accents.', 'INVALID_INPUT', 'key');
  const trial = new Connection(key, () => {});
  try {
    await trial.request(SessionDocument, {});
  } finally {
    trial.close();
  }
  signIn(key);
}
