// Installs and builds what is missing or stale. It imports only Node.js itself, so it runs on a fresh clone, and it
// reports on standard error, which leaves standard output to the command that follows.
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { install, isInstalled } from './install.js';
import { prisma, tsc, vite } from './tools.js';

const STAMPS = 'dist/.build';
const COMMAND = 'dist/cli/main.js';
const INPUTS_OF_EVERY_STEP = ['package-lock.json', 'scripts'];

/** In order. A step runs when `source` exists, and its `output` is missing or its source or inputs have changed. */
const STEPS = [
  {
    name: 'database client',
    source: 'prisma/schema.prisma',
    inputs: () => [],
    output: 'src/database/generated/client.ts',
    run: () => prisma(['generate']),
  },
  {
    name: 'resolver types',
    source: 'src/api/codegen.json',
    inputs: () => ['schema.graphql'],
    output: 'src/api/generated/resolvers.ts',
    async run() {
      const { writeResolverTypes } = await import('./resolver-types.js');
      await writeResolverTypes('schema.graphql', this.source, this.output);
    },
  },
  {
    name: 'server',
    source: 'src/tsconfig.json',
    inputs: () => ['tsconfig.json', ...filesIn('src').filter((file) => !isConsole(file))],
    output: COMMAND,
    run() {
      const memory = `${STAMPS}/tsc.json`;
      // The compiler trusts its memory, and would not write a deleted file again.
      if (!existsSync(COMMAND)) rmSync(memory, { force: true });
      tsc(['--project', 'src', '--noCheck', '--incremental', '--tsBuildInfoFile', memory]);
      removeOutputWithoutSource();
      chmodSync(COMMAND, 0o755);
    },
  },
  {
    name: 'console operations',
    source: 'src/console/vite.config.ts',
    inputs: () => ['schema.graphql', ...consoleOperations()],
    output: 'src/console/generated/operations.ts',
    async run() {
      const { writeOperationTypes } = await import('./operation-types.js');
      await writeOperationTypes('schema.graphql', consoleOperations(), this.output);
    },
  },
  {
    name: 'console',
    source: 'src/console/vite.config.ts',
    inputs: () => ['schema.graphql', 'src/console', 'src/client', 'src/decimal', 'src/depth'],
    output: 'dist/console/index.html',
    run: () => vite(['build', 'src/console', '--outDir', '../../dist/console', '--emptyOutDir']),
  },
];

const isConsole = (file) => file.split(sep)[1] === 'console';
const consoleOperations = () => filesIn('src/console').filter((file) => file.endsWith('.graphql'));

function filesIn(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).flatMap((name) => (name.startsWith('.') ? [] : filesIn(join(path, name))));
}

function fingerprint(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesIn).sort()) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

function removeOutputWithoutSource() {
  for (const file of filesIn('dist').filter((file) => !isConsole(file))) {
    const source = file.replace(/^dist/, 'src').replace(/\.(d\.ts|js)$/, '.ts');
    if (!existsSync(source)) rmSync(file);
  }
}

async function runIfStale(step) {
  if (!existsSync(step.source)) return;
  const stamp = join(STAMPS, step.name.replaceAll(' ', '-'));
  const current = fingerprint([...INPUTS_OF_EVERY_STEP, step.source, ...step.inputs()]);
  if (existsSync(step.output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;

  console.error(`Building the ${step.name}`);
  rmSync(stamp, { force: true });
  await step.run();
  mkdirSync(STAMPS, { recursive: true });
  writeFileSync(stamp, current);
}

async function build() {
  if (!isInstalled()) {
    // `npm ci --omit=dev` in a built checkout runs `prepare` too, and must not get the build tools back.
    if (['ci', 'install'].includes(process.env.npm_command) && existsSync(COMMAND)) return;
    install();
  }
  for (const step of STEPS) await runIfStale(step);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
try {
  await build();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
