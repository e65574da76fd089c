import { readFileSync } from 'node:fs';
import { isObjectType } from 'graphql';
import { beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/api-client.js';
import { startServer } from '../support/server.js';
import { rootFields, schema, walk } from './schema-walk.js';

// Written here a second time on purpose: a new type or root field is private until somebody adds it to these lists.
const PUBLIC_ROOTS = ['assets', 'markets', 'market', 'trades', 'depth', 'bestBidAndAsk', 'ticker', 'candles'];
const PUBLIC_TYPES =
  /^(Asset|Market|CommissionTier|PriceLevel|OrderBook|DepthUpdate|BestBidAndAsk|Ticker|PageInfo|(Candle|Trade)(Connection|Edge)?)$/;
/** These say nothing by themselves. What is inside them is checked. */
const WRAPPERS = /(Connection|Edge|Payload|^UserError|^Permissions|^Recording)$/;

const STARTS_WITH_AN_EVENT = ['trades', 'fills', 'balances', 'bestBidAndAsk', 'ticker', 'candles', 'backtestProgress'];

let server, market, owner, other, values, ownedByOther;

beforeAll(async () => {
  server = await startServer({ env: { RECORDINGS_DIR: 'examples/recordings' } });
  const { admin, must } = server;
  market = await server.market({
    takerCommissionRate: '0.01',
    commissionTiers: [{ tier: 'gold', makerCommissionRate: '0', takerCommissionRate: '0' }],
  });
  [owner, other] = [await server.trader(market, '777777'), await server.trader(market, '1000')];

  // The two have traded and transferred with each other, so each one's records lead toward the other's.
  const { order } = await owner.sell('10 @ 10', { clientOrderId: 'text' });
  await owner.buy('1 @ 1');
  const otherOrder = (await other.buy('1 @ 10')).order;
  const move = { asset: market.quote, amount: '5', idempotencyKey: 'first' };
  await must(owner, 'transfer', 'TransferInput', {
    ...move,
    fromAccountId: owner.accountId,
    toAccountId: other.accountId,
  });
  const request = { ...move, accountId: owner.accountId };
  const { movement } = await must(owner, 'requestWithdrawal', 'RequestWithdrawalInput', request, 'movement { id }');
  const { apiKeys } = await owner.ask('{ viewer { apiKeys { nodes { id } } } }');
  const run = await server.reconcile();
  const [{ name: recording }] = await owner.ask('{ recordings { name } }');
  const orders = readFileSync('examples/backtest-orders.csv', 'utf8');
  const { backtest } = await must(
    owner,
    'startBacktest',
    'StartBacktestInput',
    { recording, orders },
    'backtest { id }',
  );
  await eventually(async () =>
    expect(await owner.ask(`{ backtest(id: ${backtest.id}) { status } }`)).toEqual({ status: 'COMPLETED' }),
  );

  const quoted = JSON.stringify;
  const limit = `accountId: ${owner.accountId}, market: ${quoted(market.symbol)}, side: SELL, quantity: "1", price: "50"`;
  values = {
    ...{ accountId: owner.accountId, fromAccountId: owner.accountId, toAccountId: other.accountId, orderId: order.id },
    ...{ market: quoted(market.symbol), symbol: quoted(market.symbol), asset: quoted(market.quote), id: movement.id },
    ...{ 'account.id': owner.accountId, 'order.id': order.id, 'user.id': owner.userId, 'reconciliation.id': run.id },
    ...{
      'revokeApiKey.id': apiKeys.nodes[0].id,
      'createApiKey.userId': owner.userId,
      'openAccount.userId': owner.userId,
    },
    ...{ 'cancelOrder.orderId': order.id, 'cancelAllOrders.accountId': owner.accountId, 'amendOrder.price': '"11"' },
    ...{
      'trades.after': '0',
      'fills.after': '0',
      'previewOrder.input': `{${limit}}`,
      'placeOrder.input': `{${limit}}`,
    },
    ...{ inputs: `[{${limit}}]`, limit: `{${limit}}`, stop: `{${limit}, type: STOP_LIMIT, stopPrice: "2"}` },
    ...{ 'backtest.id': backtest.id, 'backtestProgress.id': backtest.id },
    document: quoted(`{"a":"${market.symbol}","t":"s","p":50000000000,"v":1000000000,"f":"LP00000000"}`),
  };

  const lists = 'fills { nodes { id } } movements { nodes { id } } ledgerEntries { nodes { id } }';
  const own = await admin.ask(`{ account(id: ${other.accountId}) { ${lists} owner { apiKeys { nodes { id } } } } }`);
  const ids = ({ nodes }) => nodes.map(({ id }) => id);
  ownedByOther = {
    ...{ User: [other.userId], Account: [other.accountId], Order: [otherOrder.id], Fill: ids(own.fills) },
    ...{ Movement: ids(own.movements), LedgerEntry: ids(own.ledgerEntries), ApiKey: ids(own.owner.apiKeys) },
  };
});

async function walkAs(client, roots = rootFields, withValues = values) {
  async function send(query) {
    if (!query.startsWith('subscription')) return [await client.socket(query)];
    const stream = await client.subscribe(query);
    const name = /\{ (\w+)/.exec(query)[1];
    if (STARTS_WITH_AN_EVENT.includes(name))
      await eventually(() => expect([...stream.events, ...stream.errors]).not.toEqual([]));
    stream.stop();
    return [...stream.events.map((event) => ({ data: { [name]: event } })), { errors: stream.errors }];
  }
  const results = await Promise.all(roots.map(async (root) => ({ root, ...(await walk(root, withValues, send)) })));
  for (const { root, codes } of results) {
    expect(
      codes.filter((code) => /^(GRAPHQL|INTERNAL|QUERY)/.test(code)),
      root.field.name,
    ).toEqual([]);
  }
  return results;
}

const ownersState = () =>
  server.admin.ask(`{ user(id: ${owner.userId}) { apiKeys { nodes { id revokedAt } } accounts { nodes {
    frozen tier cancelAllAt balances { total held } orders { nodes { id status price quantity } } movements { nodes { id status } } } } } }`);

const isPrivate = ({ __typename }) => !PUBLIC_TYPES.test(__typename) && !WRAPPERS.test(__typename);

describe('every field of the schema', () => {
  it('shows a stranger only what is public', async () => {
    const before = await ownersState();
    for (const { root, objects, codes } of await walkAs(server.client())) {
      if (PUBLIC_ROOTS.includes(root.field.name)) {
        expect({ codes, hidden: objects.filter(({ __typename }) => !PUBLIC_TYPES.test(__typename)) }).toEqual({
          codes: [],
          hidden: [],
        });
      } else {
        expect({ name: root.field.name, objects, codes }).toEqual({
          name: root.field.name,
          objects: [],
          codes: ['UNAUTHENTICATED'],
        });
      }
    }
    expect(await ownersState()).toEqual(before);
  });

  it("shows another user nothing of the owner's, by any path, and lets them change nothing", async () => {
    const before = await ownersState();
    const results = await walkAs(other);
    const shown = results.flatMap(({ objects }) => objects).filter(isPrivate);

    const isOwn = ({ __typename, id, via }) =>
      id === undefined ? via.startsWith('viewer.') : ownedByOther[__typename]?.includes(id);
    expect(shown.filter((object) => !isOwn(object))).toEqual([]);
    expect(new Set(shown.map(({ __typename }) => __typename))).toEqual(
      new Set([...Object.keys(ownedByOther), 'Balance', 'PostedBalance', 'Statement']),
    );
    const opened = results.filter(({ root, codes }) => root.operation === 'subscription' && codes.length === 0);
    expect(opened.map(({ root }) => root.field.name).filter((name) => !PUBLIC_ROOTS.includes(name))).toEqual([]);
    expect(JSON.stringify(shown)).not.toMatch(/7777/);
    expect(await ownersState()).toEqual(before);
  });

  it("lets the owner's read-only key read, and do nothing else", async () => {
    const { apiKey } = await server.must(
      owner,
      'createApiKey',
      'CreateApiKeyInput',
      { name: 'reader', scopes: ['READ'] },
      'apiKey',
    );
    const before = await ownersState();
    const results = await walkAs(server.client(apiKey));

    for (const { root, objects, codes } of results) {
      if (root.operation !== 'mutation' && !root.field.description.startsWith('Admin.')) continue;
      expect({ name: root.field.name, objects, codes }).toEqual({
        name: root.field.name,
        objects: [],
        codes: ['FORBIDDEN'],
      });
    }
    const shown = results.flatMap(({ objects }) => objects);
    expect(shown.filter(({ __typename }) => __typename === 'ApiKey')).toEqual([]);
    expect(shown.filter(({ __typename, id }) => __typename === 'Account' && id !== owner.accountId)).toEqual([]);
    expect(shown.map(({ via }) => via)).toEqual(
      expect.arrayContaining(['account.balances', 'fills.order', 'order.account']),
    );
    expect(await ownersState()).toEqual(before);
  });

  it('lets a key that may only trade read nothing through its payloads', async () => {
    const { apiKey } = await server.must(
      owner,
      'createApiKey',
      'CreateApiKeyInput',
      { name: 'robot', scopes: ['TRADE'] },
      'apiKey',
    );
    const placing = rootFields.filter(({ field }) => field.name === 'placeOrder');
    const [{ objects }] = await walkAs(server.client(apiKey), placing);
    expect(new Set(objects.filter(isPrivate).map(({ __typename }) => __typename))).toEqual(new Set(['Order']));
  });

  it('is reached by the same walk when an admin makes it', async () => {
    const results = await walkAs(
      server.admin,
      rootFields.filter(({ operation }) => operation !== 'mutation'),
    );
    const reached = new Set(results.flatMap(({ objects }) => objects).map(({ __typename }) => __typename));
    const missed = Object.values(schema.getTypeMap())
      .filter(
        (type) => isObjectType(type) && !reached.has(type.name) && !/^(__|Query|Mutation|Subscription)/.test(type.name),
      )
      .map(({ name }) => name);
    // Nothing is wrong with this ledger and nothing moves in this book, and only mutations have payloads.
    expect(missed.filter((name) => !/^(Discrepancy|DepthUpdate|UserError)|Payload$/.test(name))).toEqual([]);
  });

  it('has a description, as has each argument, input field and enum value', () => {
    const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith('__'));
    const members = types.flatMap((type) => Object.values(type.getFields?.() ?? type.getValues?.() ?? {}));
    const everything = [...types, ...members, ...members.flatMap(({ args }) => args ?? [])];
    expect(everything.filter(({ description }) => !description).map(({ name }) => name)).toEqual([]);
  });
});
