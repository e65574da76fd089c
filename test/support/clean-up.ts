import { onTestFinished, TestRunner } from 'vitest';

type Action = () => unknown;

const atEndOfFile: Action[] = [];

/** Runs `action` when the current test ends, or the file if no test is running. The last one added runs first. */
export function cleanUp(action: Action) {
  if (TestRunner.getCurrentTest()) onTestFinished(async () => void (await action()));
  else atEndOfFile.push(action);
}

export async function cleanUpFile() {
  for (const action of atEndOfFile.splice(0).reverse()) await action();
}
