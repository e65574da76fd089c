import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of `src` from the bottom up, each with those it may import. None names a later one, so there is no cycle. */
const LAYERS = {
  decimal: [],
  text: [],
  database: [],
  depth: ['decimal'],
  book: [],
  accounts: [],
  exchange: ['decimal', 'book', 'accounts'],
  journal: ['decimal', 'database', 'exchange'],
  history: ['decimal', 'database', 'exchange', 'journal'],
  ledger: ['decimal', 'database', 'exchange', 'journal', 'history'],
  identity: ['database'],
  tape: ['decimal', 'text', 'book'],
  replay: ['decimal', 'text', 'depth', 'book'],
  jobs: ['database', 'journal', 'history', 'ledger', 'replay'],
  cluster: ['database', 'exchange', 'journal'],
  client: ['decimal', 'depth'],
  console: ['decimal', 'client'],
  api: [
    'decimal',
    'accounts',
    'database',
    'depth',
    'exchange',
    'journal',
    'history',
    'ledger',
    'identity',
    'replay',
    'jobs',
  ],
  server: ['decimal', 'database', 'exchange', 'journal', 'history', 'ledger', 'identity', 'jobs', 'cluster', 'api'],
  cli: ['decimal', 'text', 'database', 'journal', 'history', 'ledger', 'identity', 'tape', 'replay', 'jobs', 'server'],
};

const importsPointDown = Object.entries(LAYERS).map(([layer, below]) => {
  const others = Object.keys(LAYERS).filter((other) => other !== layer && !below.includes(other));
  const pattern = {
    regex: `^(\\.\\./)+(${others.join('|')})/`,
    message: `src/${layer} may import only: ${below.join(', ') || 'its own files'}.`,
  };
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] } };
});

const message = 'The core is deterministic: no clock, randomness, I/O or promise.';
const deterministicCore = {
  files: ['src/{book,accounts,exchange}/**'],
  rules: {
    'no-restricted-globals': [
      'error',
      ...['Date', 'Promise', 'performance', 'process', 'crypto', 'setTimeout'].map((name) => ({ name, message })),
    ],
    'no-restricted-properties': ['error', { object: 'Math', property: 'random', message }],
    'no-restricted-syntax': [
      'error',
      { selector: ':function[async=true]', message },
      { selector: 'ImportDeclaration[source.value=/^[^.]/]', message },
    ],
  },
};

export default defineConfig(
  globalIgnores(['dist', '**/generated', 'evenbook-data']),
  js.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{src,bench,examples}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  importsPointDown,
  deterministicCore,
);
