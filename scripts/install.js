import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** Whether every direct dependency is installed, at the version that the lock file names. */
export function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const locked = existsSync('package-lock.json') ? readJson('package-lock.json').packages : {};
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const folder = `node_modules/${name}`;
    if (!existsSync(`${folder}/package.json`)) return false;
    return !locked[folder] || locked[folder].version === readJson(`${folder}/package.json`).version;
  });
}

export function install() {
  console.error('Installing dependencies');
  const flags = [
    // No dependency needs its install script, and our own `prepare` would call this again.
    '--ignore-scripts',
    '--no-save --no-audit --no-fund',
    // An outer npm hands its settings down, as in `npm install --global` or `npm pack --dry-run`.
    '--include=dev --global=false --location=project --dry-run=false --prefix=.',
  ];
  const { status } = spawnSync(`npm install ${flags.join(' ')}`, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error('npm could not install the dependencies.');
}
