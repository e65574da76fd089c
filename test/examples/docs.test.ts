// Runs the examples in the guides, in order, against one server.

import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { buildSchema, parse, validate } from 'graphql';
import { beforeAll, expect, it } from 'vitest';
import { startProcess } from '../support/processes.js';
import { ADMIN_KEY, startServer } from '../support/server.js';

const DOCUMENTED_URL = 'http://127.0.0.1:4000';
const values: Record<string, string> = { adminKey: ADMIN_KEY };

let server;
beforeAll(async () => {
  server = await startServer();
});

function blocksOf(page: string) {
  const blocks = readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms);
  return Array.from(blocks, ([, language, text]) => ({ language, text }));
}

/** The documented answer with each `<name>` filled in, from the real answer where the name is new. */
function filledIn(documented, real) {
  if (typeof documented === 'string' && /^<\w+>$/.test(documented)) return (values[documented.slice(1, -1)] ??= real);
  if (typeof documented !== 'object' || documented === null) return documented;
  for (const key of Object.keys(documented)) documented[key] = filledIn(documented[key], real?.[key]);
  return documented;
}

function answerTo({ language, text }) {
  if (language === 'sh') {
    const env = { PATH: process.env.PATH, ADMIN_KEY };
    return JSON.parse(execSync(text.replace(DOCUMENTED_URL, server.url), { env, encoding: 'utf8' }));
  }
  const caller = server.client(values[`${/^# As (\w+)/.exec(text)?.[1]}Key`]);
  const query = text.replace(/<(\w+)>/g, (_, name) => values[name]);
  return /^subscription/m.test(text) ? caller.socket(query) : caller.http(query);
}

it.each(['docs/api.md', 'docs/market-data.md'])('%s gets the answers that it shows', async (page) => {
  const blocks = blocksOf(page);
  expect(blocks.length).toBeGreaterThan(10);
  for (let index = 0; index < blocks.length; index += 2) {
    const answer = await answerTo(blocks[index]);
    expect(answer, blocks[index].text).toMatchObject(filledIn(JSON.parse(blocks[index + 1].text), answer));
  }
});

it('docs/client.md signs in, and follows the book and the trades', async () => {
  const [{ text }] = blocksOf('docs/client.md');
  const { transpile, ModuleKind, ScriptTarget } = (await import('typescript')).default;
  const code = transpile(text.replace(DOCUMENTED_URL, server.url), {
    module: ModuleKind.ESNext,
    target: ScriptTarget.ESNext,
  });
  const env = { EVENBOOK_KEY: values.bobKey };
  const { waitFor, output } = startProcess(process.execPath, ['--input-type=module', '--eval', code], { env });
  await Promise.all([waitFor(/Best ask.*\n/), waitFor(/Traded 0.1\n/)]);
  expect(output.stdout.trim().split('\n').sort()).toEqual([
    'Best ask 60000',
    'Signed in as Bob',
    'Traded 0.1',
    'Traded 0.25',
  ]);
});

it('docs/backtesting.md has operations that fit the schema', () => {
  const schema = buildSchema(readFileSync('schema.graphql', 'utf8'));
  const { text } = blocksOf('docs/backtesting.md').find(({ language }) => language === 'graphql')!;
  expect(text.split('\n\n').map((operation) => validate(schema, parse(operation)))).toEqual([[], [], []]);
});
