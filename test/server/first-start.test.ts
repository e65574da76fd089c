import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { apiClient } from '../support/api-client.js';
import { startServer } from '../support/server.js';
import { temporaryFolder } from '../support/temporary-folder.js';

describe('a first start with no settings', () => {
  it('runs a living demo, and keeps it apart from the real exchange, whose admin key is shown once', async () => {
    const env = { DATA_DIR: temporaryFolder(), ADMIN_KEY: '' };
    const demo = await startServer({ env, args: ['--demo'] });
    const [curl] = await demo.waitFor(/^curl .*'$/m);
    const [, demoKey] = await demo.waitFor(/#key=(\w+)/);
    const trades = await demo.client().subscribe('subscription { trades(market: "ETH-USD") { sequence } }');

    const { stdout } = await promisify(execFile)('sh', ['-c', curl]);
    expect(JSON.parse(stdout).data.placeOrder).toMatchObject({ order: { status: 'FILLED' }, error: null });
    await trades.received(2);
    expect(await demo.client(demoKey).ask('mutation { reconcile { reconciliation { balanced } } }')).toEqual({
      reconciliation: { balanced: true },
    });
    const metrics = await (await demo.client().get('/metrics')).text();
    expect(metrics).toMatch(/^evenbook_orders_total\{outcome="accepted"\} 1$/m);
    expect(metrics).toMatch(/^evenbook_command_latency_seconds_count 1$/m);
    expect(metrics).toMatch(/^evenbook_settlement_lag_commands \d+$/m);
    expect(metrics).toMatch(/^evenbook_reconciliation_last_run_timestamp_seconds \d{10}/m);
    expect(
      await Promise.all(['/healthz', '/readyz', '/none'].map(async (path) => (await demo.client().get(path)).status)),
    ).toEqual([200, 200, 404]);
    expect((await demo.stop('SIGINT')).code).toBe(0);

    const first = await startServer({ env });
    const [, adminKey] = await first.waitFor(/shown this once: (\w+)/);
    expect(await first.client().ask('{ markets { symbol } }')).toEqual([]);
    expect((await first.stop()).stderr).not.toContain(adminKey);

    const second = await startServer({ env });
    expect(await apiClient(second.url, adminKey).ask('{ permissions { scopes } }')).toEqual({ scopes: ['ADMIN'] });
    expect((await second.stop()).stdout).not.toContain('evb_');
  }, 120_000);
});
