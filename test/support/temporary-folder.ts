import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new folder of mode 700. It goes with the run's other temporary files, when the run ends. */
export const temporaryFolder = () => mkdtempSync(join(tmpdir(), 'folder-'));
