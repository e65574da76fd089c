import type { Reporter } from 'vitest/node';

/** Says why tests were skipped, which Vitest's own reporter leaves out for a file that passes. */
export const skipReasons: Reporter = {
  onTestRunEnd(files) {
    const reasons = files
      .flatMap((file) => [...file.children.allTests('skipped')])
      .map((test) => test.result())
      .flatMap((result) => (result.state === 'skipped' && result.note ? [result.note] : []));
    for (const reason of new Set(reasons)) {
      console.log(`Skipped ${reasons.filter((other) => other === reason).length}: ${reason}`);
    }
  },
};
