import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { beforeAll, describe, expect, it } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { codeOf, eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { runCli } from '../support/cli.js';
import { ADMIN_KEY, startServer } from '../support/server.js';

const ISSUER = 'https://issuer.example';
const VIEWER = '{ viewer { id name accounts { nodes { id name } } } }';

let server, market, signingKey, database;

beforeAll(async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  signingKey = privateKey;
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const issuer = createServer((_, response) => response.end(keys)).listen(0, '127.0.0.1');
  await once(issuer, 'listening');
  cleanUp(() => issuer.close());

  const JWT_JWKS_URL = `http://127.0.0.1:${issuer.address().port}/keys`;
  const CORS_ORIGINS = 'https://app.example';
  server = await startServer({ env: { JWT_ISSUER: ISSUER, JWT_AUDIENCE: 'evenbook', JWT_JWKS_URL, CORS_ORIGINS } });
  market = await server.market();
  database = await connectDatabase(server.env.DATABASE_URL);
  cleanUp(database.close);
});

const CREATE =
  'mutation ($input: CreateApiKeyInput!) { createApiKey(input: $input) { apiKey key { id } error { code field } } }';
const createKey = (client, input) => client.ask(CREATE, { input: { name: 'a key', ...input } });
const revoke = (client, id) =>
  client.ask(`mutation { revokeApiKey(input: { id: ${id} }) { key { revokedAt } error { code } } }`);
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();

describe('an API key', () => {
  it('is stored only as a hash', async () => {
    const { key } = await server.trader();
    const { rows } = await database.pool.query(
      'SELECT api_keys::text AS row FROM api_keys UNION ALL SELECT details FROM audit_log',
    );
    expect(rows.length).toBeGreaterThan(0);
    expect(JSON.stringify(rows)).not.toContain(key.slice(4, 24));
  });

  it('that is wrong is refused on both transports, even for what is public', async () => {
    const impostor = server.client('evb_wrong');
    expect(await impostor.http('{ assets { code } }')).toMatchObject({
      status: 401,
      errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
    });
    expect(codeOf(await impostor.socket('{ assets { code } }'))).toBe('UNAUTHENTICATED');
  });

  it('that is bound reaches only its accounts', async () => {
    const trader = await server.trader(market);
    const { account } = await server.must(
      trader,
      'openAccount',
      'OpenAccountInput',
      { name: 'Bound' },
      'account { id }',
    );
    const { order } = await trader.buy('1 @ 1');
    const bound = server.client(
      (await createKey(trader, { scopes: ['READ', 'TRADE', 'TRANSFER'], accountIds: [account.id] })).apiKey,
    );

    expect((await bound.ask(VIEWER)).accounts.nodes).toEqual([{ id: account.id, name: 'Bound' }]);
    expect(await bound.ask('{ viewer { totals { total } } }')).toEqual({ totals: [] });
    expect(await bound.ask(`{ order(id: ${order.id}) { id } }`)).toBeNull();
    expect(await bound.ask(`mutation { cancelOrder(input: { orderId: ${order.id} }) { error { code } } }`)).toEqual({
      error: { code: 'NOT_FOUND' },
    });
    expect(await bound.ask('mutation { cancelAllOrders(input: {}) { cancelledCount } }')).toEqual({
      cancelledCount: 0,
    });
    expect(codeOf(await bound.http(CREATE, { input: { name: 'wider', scopes: ['READ'] } }))).toBe('FORBIDDEN');
    expect(codeOf(await bound.http('mutation { openAccount(input: { name: "More" }) { account { id } } }'))).toBe(
      'FORBIDDEN',
    );
  });

  it('cannot make one that does more or lives longer than itself', async () => {
    const [trader, stranger] = [await server.trader(), await server.trader()];
    for (const scope of ['ADMIN', 'SET_COMMISSIONS']) {
      expect(codeOf(await trader.http(CREATE, { input: { name: 'more', scopes: [scope] } }))).toBe('FORBIDDEN');
    }
    expect((await createKey(trader, { scopes: ['READ'], accountIds: [stranger.accountId] })).error.code).toBe(
      'NOT_FOUND',
    );
    expect((await createKey(trader, { scopes: ['READ'], accountIds: [] })).error.code).toBe('INVALID_INPUT');
    const brief = server.client(
      (await createKey(trader, { scopes: ['READ', 'TRADE', 'TRANSFER'], expiresAt: inSeconds(600) })).apiKey,
    );
    expect(codeOf(await brief.http(CREATE, { input: { name: 'for ever', scopes: ['READ'] } }))).toBe('FORBIDDEN');
  });

  it('stops working, and its subscriptions end, when it is revoked', async () => {
    const trader = await server.trader(market);
    const { apiKey, key } = await createKey(trader, { scopes: ['READ'] });
    const reader = server.client(apiKey);
    const updates = await reader.subscribe(`subscription { orderUpdates(accountId: ${trader.accountId}) { id } }`);
    await trader.buy('1 @ 1');
    await updates.received(1);

    expect((await revoke(trader, key.id)).key.revokedAt).not.toBeNull();
    await trader.buy('1 @ 1');
    expect(codeOf(await reader.http(VIEWER))).toBe('UNAUTHENTICATED');
    await eventually(() =>
      expect(reader.closes).toEqual([{ code: 4401, reason: 'The credentials have been revoked.' }]),
    );
    expect([updates.events.length, codeOf(updates)]).toEqual([1, 'UNAUTHENTICATED']);
    const { apiKeys } = await trader.ask('{ viewer { apiKeys { nodes { name scopes revokedAt } } } }');
    expect(apiKeys.nodes).toMatchObject([{ name: 'a key', scopes: ['READ'] }, { revokedAt: null }]);
  });

  it('stops working, and its subscriptions end, when it expires', async () => {
    const trader = await server.trader(market);
    const reader = server.client((await createKey(trader, { scopes: ['READ'], expiresAt: inSeconds(3) })).apiKey);
    const balances = await reader.subscribe(`subscription { balances(accountId: ${trader.accountId}) { total } }`);
    await eventually(() => expect(codeOf(balances)).toBe('UNAUTHENTICATED'));
    expect(balances.events).toHaveLength(2);
    expect((await reader.http(VIEWER)).errors[0].message).toBe('The credentials have expired.');
  });

  it('for the admin is replaced by `evenbook keys`', async () => {
    const replace = async () => server.client((await runCli(['keys'], { env: server.env })).stdout.trim());
    const lost = await replace();
    expect(await lost.ask('{ permissions { scopes } }')).toEqual({ scopes: ['ADMIN'] });
    const found = await replace();
    expect(codeOf(await lost.http(VIEWER))).toBe('UNAUTHENTICATED');
    expect((await found.ask('{ auditLog(first: 1) { nodes { action user { name } } } }')).nodes).toEqual([
      { action: 'evenbook keys', user: { name: 'Exchange' } },
    ]);
  });
});

describe('a JWT', () => {
  const claims = (more = {}) => ({
    iss: ISSUER,
    aud: 'evenbook',
    sub: 'subject-1',
    exp: Date.now() / 1000 + 600,
    ...more,
  });
  const sign = (more, key = signingKey, alg = 'ES256') =>
    new SignJWT(claims(more)).setProtectedHeader({ alg }).sign(key);

  it('makes a user with one account at the first sign-in, and finds them again', async () => {
    const tokens = await Promise.all([1, 2, 3].map((jti) => sign({ jti: String(jti), name: 'Signed in' })));
    const viewers = await Promise.all(tokens.map((token) => server.client(token).ask(VIEWER)));
    expect(viewers[0]).toMatchObject({ name: 'Signed in', accounts: { nodes: [{ name: 'Main' }] } });
    expect(viewers).toEqual([viewers[0], viewers[0], viewers[0]]);
    expect((await server.client(tokens[0]).socket(VIEWER)).data.viewer).toEqual(viewers[0]);
  });

  it('signs in the user that an admin gave its subject to', async () => {
    const input = { name: 'Linked', subject: 'subject-2' };
    const { user } = await server.must(server.admin, 'createUser', 'CreateUserInput', input, 'user { id }');
    expect(await server.client(await sign({ sub: 'subject-2' })).ask('{ viewer { id } }')).toEqual(user);
    const again = await server.admin.ask(
      'mutation ($input: CreateUserInput!) { createUser(input: $input) { error { code } } }',
      { input },
    );
    expect(again.error.code).toBe('ALREADY_EXISTS');
  });

  it('can narrow its scopes, and never gain more', async () => {
    const client = server.client(await sign({ scope: 'openid evenbook:read evenbook:admin' }));
    expect(await client.ask('{ permissions { scopes } }')).toEqual({ scopes: ['READ'] });
  });

  it.each([
    ['from another issuer', () => sign({ iss: 'https://other.example' })],
    ['for another audience', () => sign({ aud: 'other' })],
    ['that has expired', () => sign({ exp: 1 })],
    ['that never expires', () => sign({ exp: undefined })],
    ['with no subject', () => sign({ sub: undefined })],
    ['signed by another key', async () => sign({}, (await generateKeyPair('ES256')).privateKey)],
    ['signed with a shared secret', () => sign({}, new Uint8Array(32), 'HS256')],
    ['that is not signed', () => new UnsecuredJWT(claims()).encode()],
  ])('%s is refused', async (_, token) => {
    expect(await server.client(await token()).http(VIEWER)).toMatchObject({
      status: 401,
      errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
    });
  });
});

describe('the server', () => {
  it('lets pages call it only from the origins that are set', async () => {
    const allowed = async (origin) =>
      (await fetch(`${server.url}/graphql`, { method: 'OPTIONS', headers: { origin } })).headers.get(
        'access-control-allow-origin',
      );
    expect([await allowed('https://app.example'), await allowed('https://other.example')]).toEqual([
      'https://app.example',
      null,
    ]);
  });

  it('keeps the cause of an internal error for its log, and secrets and stack traces out of both', async () => {
    const trader = await server.trader();
    await database.pool.query('ALTER TABLE movements RENAME TO hidden');
    const query = `{ account(id: ${trader.accountId}) { movements { nodes { id } } } }`;
    // The compiled executor takes over after some runs, and must be as discreet.
    const answers = [
      await trader.http(query),
      ...(await Promise.all(Array.from({ length: 20 }, () => trader.socket(query)))),
    ];
    await database.pool.query('ALTER TABLE hidden RENAME TO movements');

    for (const { errors } of answers) {
      expect(errors).toEqual([
        {
          message: 'Something went wrong in the server. Its log has the cause.',
          locations: [expect.anything()],
          path: ['account', 'movements'],
          extensions: { code: 'INTERNAL_SERVER_ERROR' },
        },
      ]);
    }
    const log = server.output.stderr;
    expect(log).toMatch(/movements.* does not exist/);
    expect(log).not.toMatch(
      new RegExp(`evb_|eyJ|${ADMIN_KEY}|${new URL(server.env.DATABASE_URL).password}|\\bat .*:\\d+:\\d+`),
    );
    for (const line of log.trim().split('\n'))
      expect(JSON.parse(line)).toMatchObject({ level: expect.any(String), msg: expect.any(String) });
  });
});
