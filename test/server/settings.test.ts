import { describe, expect, it } from 'vitest';
import { readSettings } from '../../src/server/settings.js';
import { runCli } from '../support/cli.js';

describe('settings', () => {
  it('have defaults, and an empty variable counts as unset', () => {
    expect(readSettings({ PORT: '', DATABASE_URL: '' })).toMatchObject({
      HOST: '127.0.0.1',
      PORT: 4000,
      CORS_ORIGINS: [],
    });
  });

  it.each([
    [{ PORT: '70000' }, 'PORT must be a whole number from 0 to 65535'],
    [{ RATE_LIMIT: '1e3' }, 'RATE_LIMIT must be a whole number'],
    [{ MAX_OPEN_ORDERS: '-1' }, 'MAX_OPEN_ORDERS must be a whole number'],
    [{ REDIS_URL: 'localhost:6379' }, 'REDIS_URL must be a URL'],
    [{ CORS_ORIGINS: 'https://app.example/' }, 'CORS_ORIGINS must be'],
    [{ ADMIN_KEY: 'two words' }, 'ADMIN_KEY must be'],
    [{ JWT_ISSUER: 'https://issuer.example' }, 'must be set together'],
  ])('refuse %j by name', (environment, message) => {
    expect(() => readSettings(environment)).toThrow(message);
  });

  it('stop the start with one line that names every wrong one, and no secret', async () => {
    const { code, stderr } = await runCli(['serve'], {
      env: { PORT: 'many', DATABASE_URL: 'mysql://root:hunter2@db/x' },
    });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^evenbook: PORT must .*; DATABASE_URL must .*\n$/)]);
    expect(stderr).not.toContain('hunter2');
  });
});
