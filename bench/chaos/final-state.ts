// Reads, through the API, what the exchange says once the faults are over.

import type { Caller } from './caller.js';
import { type AccountEvidence, type Evidence, FILL, type MarketEvidence, MOVEMENT, ORDER, TRADE } from './evidence.js';
import { waitFor } from './program.js';

interface Page<Item> {
  readonly nodes: Item[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

/** Nothing prompts the worker: it must catch up by itself. */
export async function waitForLedger(admin: Caller): Promise<void> {
  await waitFor('the ledger to catch up', async () => {
    const { journalSequence, postedSequence } = await admin.insist<{ journalSequence: number; postedSequence: number }>(
      '{ settlement { journalSequence postedSequence } }',
    );
    return postedSequence === journalSequence;
  });
}

export async function readAccount(caller: Caller, id: string): Promise<AccountEvidence['final']> {
  const account = `account(id: "${id}")`;
  const { live, ledger } = await caller.insist<
    Record<'live' | 'ledger', { asset: { code: string }; amount: string }[]>
  >(
    `{ ${account} { live: balances { asset { code } amount: total }
      ledger: balancesAt(at: "${new Date().toISOString()}") { asset { code } amount } } }`,
  );
  const byAsset = (balances: typeof live): Record<string, string> =>
    Object.fromEntries(balances.map(({ asset, amount }) => [asset.code, amount]));
  return {
    orders: await readAll(caller, account, 'orders', ORDER),
    fills: await readAll(caller, account, 'fills', FILL),
    deposits: await readAll(caller, account, 'movements', MOVEMENT),
    liveBalances: byAsset(live),
    ledgerBalances: byAsset(ledger),
  };
}

export async function readMarket(caller: Caller, symbol: string): Promise<MarketEvidence['final']> {
  const market = `market(symbol: "${symbol}")`;
  const { book } = await caller.insist<{ book: Omit<MarketEvidence['final'], 'trades'> }>(
    `{ ${market} { book { bids { price quantity } asks { price quantity } } } }`,
  );
  return { ...book, trades: await readAll(caller, market, 'trades', TRADE) };
}

/** Runs a full reconciliation, and returns it with all before it. */
export async function readReconciliations(admin: Caller): Promise<Evidence['reconciliations']> {
  await admin.insist('mutation { reconcile { reconciliation { id } } }');
  return readAll(admin, null, 'reconciliations', 'id balanced');
}

/** Every page of a list, oldest first. */
async function readAll<Item>(caller: Caller, parent: string | null, list: string, fields: string): Promise<Item[]> {
  const field = `page: ${list}(first: 1000, after: $after) { nodes { ${fields} } pageInfo { hasNextPage endCursor } }`;
  const query = `query ($after: String) { ${parent === null ? field : `${parent} { ${field} }`} }`;
  const items: Item[] = [];
  for (let after: string | null = null; ;) {
    const answer: Page<Item> | { page: Page<Item> } = await caller.insist(query, { after });
    const page: Page<Item> = 'page' in answer ? answer.page : answer;
    items.push(...page.nodes);
    if (!page.pageInfo.hasNextPage) return items.reverse();
    after = page.pageInfo.endCursor;
  }
}
