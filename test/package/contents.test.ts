import { execSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import typescript from 'typescript';
import { expect, it } from 'vitest';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const [{ files }] = JSON.parse(execSync('npm pack --dry-run --json --ignore-scripts', { encoding: 'utf8' }));
const packed: string[] = files.map(({ path }) => path);

it('packs the command, the schema and every migration', () => {
  const migrations = readdirSync('prisma/migrations', { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.sql'))
    .map((path) => `prisma/migrations/${path}`);
  expect(packed).toEqual(expect.arrayContaining([manifest.bin.evenbook, 'schema.graphql', ...migrations]));
});

it.each(['./book', './client', './replay'])('packs the code and the types of the entry point %s', (entry) => {
  const { types, default: code } = manifest.exports[entry];
  expect(packed).toEqual(expect.arrayContaining([posix.normalize(types), posix.normalize(code)]));
});

it('imports only Node.js, its own files and the dependencies that are installed with it', () => {
  const isAvailable = (file: string, name: string) =>
    name.startsWith('.')
      ? packed.includes(posix.join(file, '..', name))
      : isBuiltin(name) || /^(@[^/]+\/)?[^/]+/.exec(name)![0] in manifest.dependencies;

  const missing = packed
    .filter((file) => /^dist\/(?!console\/).*\.js$/.test(file))
    .flatMap((file) =>
      typescript
        .preProcessFile(readFileSync(file, 'utf8'))
        .importedFiles.filter(({ fileName }) => !isAvailable(file, fileName))
        .map(({ fileName }) => `${file} imports ${fileName}`),
    );
  expect(missing).toEqual([]);
});
