/** A Vitest reporter that fails the run if a test was skipped: in CI, a missing tool must not look like a pass. */
export default class RefuseSkippedTests {
  onTestRunEnd(files) {
    for (const test of files.flatMap((file) => [...file.children.allTests('skipped')])) {
      console.error(`Skipped, which CI refuses: ${test.fullName} (${test.result().note ?? 'no reason given'})`);
      process.exitCode = 1;
    }
  }
}
