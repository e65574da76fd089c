import { Redis } from 'ioredis';
import { expect, it } from 'vitest';
import { runCli } from './cli.js';
import { startRedis } from './redis.js';

it('runs the built command, and reports its output and exit code', async () => {
  expect(await runCli(['--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('Usage: evenbook') });
  expect(await runCli(['--nonsense'])).toMatchObject({ code: 1, stderr: expect.stringContaining('--nonsense') });
});

it('restarts Redis empty at the same URL', async (context) => {
  const server = await startRedis(context);
  const redis = new Redis(server.url).on('error', () => {});
  context.onTestFinished(() => redis.disconnect());
  await redis.set('fruit', 'apple');

  await server.restart();
  expect(await redis.get('fruit')).toBeNull();
});
