import { expect } from 'vitest';
import { apiClient, eventually } from './api-client.js';
import { spawnCli } from './cli.js';
import { freshDatabaseUrl } from './database.js';

export const ADMIN_KEY = 'the-admin-key-of-the-tests';

export const ORDER = 'id clientOrderId status endReason price quantity filledQuantity commission';
export const ORDER_PAYLOAD = `order { ${ORDER} } fills { sequence liquidity price quantity commission } error { code message field }`;

/**
 * A real `evenbook serve` on a free port and, unless `env` names one, a new database.
 * Start it again with `startServer({ env: server.env })`.
 */
export async function startServer({ env = {}, args = [] }: { env?: NodeJS.ProcessEnv; args?: string[] } = {}) {
  const storage = env.DATABASE_URL || env.DATA_DIR ? {} : { DATABASE_URL: await freshDatabaseUrl() };
  env = { PORT: '0', ADMIN_KEY, RECONCILE_INTERVAL_SECONDS: '0', ...storage, ...env };
  const process = spawnCli(['serve', ...args], { env });
  const [, url] = await process.waitFor(/"url":"([^"]+)"/);
  return { ...process, env, ...exchangeAt(url) };
}

let counter = 0;

/** Shorthand for what most tests do with a running exchange. Names are unique, so tests can share one server. */
export function exchangeAt(url: string, adminKey = ADMIN_KEY) {
  const admin = apiClient(url, adminKey);

  /** Runs a mutation that takes one `input`, and fails the test if it is refused. */
  async function must(client, name: string, inputType: string, input: object, selection = '') {
    const query = `mutation ($input: ${inputType}!) { ${name}(input: $input) { ${selection} error { code message } } }`;
    const { error, ...payload } = await client.ask(query, { input });
    expect(error).toBeNull();
    return payload;
  }

  /** A market of two new assets, with a tick of 0.01 and a lot of 1 unless told otherwise. */
  async function market(input = {}, { baseDecimals = 9, quoteDecimals = 9 } = {}) {
    const [base, quote] = [`B${++counter}`, `Q${counter}`];
    const symbol = `M${String(counter).padStart(5, '0')}`;
    await must(admin, 'createAsset', 'CreateAssetInput', { code: base, decimals: baseDecimals });
    await must(admin, 'createAsset', 'CreateAssetInput', { code: quote, decimals: quoteDecimals });
    await must(admin, 'createMarket', 'CreateMarketInput', {
      symbol,
      base,
      quote,
      tickSize: '0.01',
      lotSize: '1',
      ...input,
    });
    return { symbol, base, quote };
  }

  async function deposit(accountId: string, asset: string, amount: string) {
    const input = { accountId, asset, amount, idempotencyKey: `deposit ${++counter}` };
    return (await must(admin, 'deposit', 'DepositInput', input, 'movement { id }')).movement;
  }

  /** A new user with their own client, and with both assets of the market if one is given. */
  async function trader(inMarket?: { symbol: string; base: string; quote: string }, amount = '1000000') {
    const selection = 'user { id } account { id } apiKey';
    const { user, account, apiKey } = await must(
      admin,
      'createUser',
      'CreateUserInput',
      { name: `Trader ${++counter}` },
      selection,
    );
    if (inMarket) for (const asset of [inMarket.base, inMarket.quote]) await deposit(account.id, asset, amount);
    const client = apiClient(url, apiKey);

    /** `terms` reads "10 @ 101", or is left empty when `more` says it all. */
    const order = (side: string, terms: string, more = {}) => {
      const [quantity, price] = terms ? terms.split(' @ ') : [];
      return { accountId: account.id, market: inMarket?.symbol, side, quantity, price, ...more };
    };
    const place = (input: object) =>
      client.ask(`mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { ${ORDER_PAYLOAD} } }`, { input });

    /** By asset code. */
    async function balances() {
      const query = 'query ($id: ID!) { account(id: $id) { balances { asset { code } total held available } } }';
      const { balances } = await client.ask(query, { id: account.id });
      return Object.fromEntries(balances.map(({ asset, ...balance }) => [asset.code, balance]));
    }

    return {
      ...client,
      userId: user.id,
      accountId: account.id,
      order,
      buy: (terms: string, more = {}) => place(order('BUY', terms, more)),
      sell: (terms: string, more = {}) => place(order('SELL', terms, more)),
      balances,
    };
  }

  /** Waits until the ledger has posted everything accepted so far. */
  async function settled() {
    const { journalSequence } = await admin.ask('{ settlement { journalSequence } }');
    await eventually(async () => {
      expect((await admin.ask('{ settlement { postedSequence } }')).postedSequence).toBeGreaterThanOrEqual(
        journalSequence,
      );
    });
  }

  async function reconcile() {
    const discrepancies =
      'nodes { kind message account { id } asset { code } expected actual journalSequence firstEntry { id } }';
    const fields = `id balanced full sequence totals { asset { code } sum } discrepancies(first: 200) { ${discrepancies} }`;
    const { reconciliation } = await admin.ask(`mutation { reconcile { reconciliation { ${fields} } } }`);
    return { ...reconciliation, discrepancies: reconciliation.discrepancies.nodes };
  }

  const client = (key?: string) => apiClient(url, key);
  return { url, admin, client, must, market, deposit, trader, settled, reconcile };
}
