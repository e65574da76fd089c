import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { beforeAll, beforeEach, expect } from 'vitest';
import { PATIENCE } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { startServer } from '../support/server.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const FLAGS = ['--disable-gpu', '--disable-quic'];

const executablePath =
  process.env.CHROMIUM_PATH ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(existsSync);

/** One browser and one server for a file's tests, which skip where there is no browser. */
export function consoleUnderTest(env = {}) {
  let browser: Browser;
  const subject = { server: undefined as unknown as Awaited<ReturnType<typeof startServer>>, open };

  beforeAll(async () => {
    if (!executablePath) return;
    [browser, subject.server] = await Promise.all([
      chromium.launch({ executablePath, args: FLAGS }),
      startServer({ env }),
    ]);
    cleanUp(() => browser.close());
  });
  beforeEach(({ skip }) => skip(!executablePath, 'no Chromium on PATH, and CHROMIUM_PATH is not set'));

  /** A new tab. The test fails if it throws, breaks the content security policy, or asks another origin for anything. */
  async function open(
    route: string,
    key?: string,
    { url = subject.server.url, ...options }: BrowserContextOptions & { url?: string } = {},
  ) {
    const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
    context.setDefaultTimeout(PATIENCE.timeout);
    const page = await context.newPage();
    const faults: string[] = [];
    const checkOrigin = (address: string) => {
      if (!address.startsWith('data:') && new URL(address.replace(/^ws/, 'http')).origin !== url) faults.push(address);
    };
    page.on('request', (request) => checkOrigin(request.url()));
    page.on('websocket', (socket) => checkOrigin(socket.url()));
    page.on('pageerror', (error) => faults.push(String(error.stack)));
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
    cleanUp(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    if (key) await page.goto(`${url}/#key=${key}`);
    await page.goto(`${url}/#/${route}`);
    return page;
  }
  return subject;
}

/** Waits for the element's text, with each run of white space as one space. */
export const textOf = (locator: Locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim(), PATIENCE);

export const table = (within: Page | Locator, name: string) =>
  within.getByRole('table', { name, exact: true }).locator('tbody');
export const panel = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
export const notices = (page: Page) => page.getByRole('log');
export const press = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true }).click();
export const follow = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).click();

/** Fills fields by their labels. */
export async function fill(within: Page | Locator, values: Record<string, string>) {
  for (const [label, value] of Object.entries(values)) {
    const field = within.getByLabel(label, { exact: true });
    if (await field.evaluate(({ tagName }) => tagName === 'SELECT')) await field.selectOption(value);
    else await field.fill(value);
  }
}

/** Fills the open dialog's form, and sends it. */
export async function send(page: Page, values: Record<string, string> = {}) {
  await fill(page.getByRole('dialog'), values);
  await page.getByRole('dialog').locator('footer button').last().click();
}
