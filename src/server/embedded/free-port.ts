import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export const LOOPBACK = '127.0.0.1';

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const server = createServer();
    server.on('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(false) : reject(error),
    );
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

/**
 * A free loopback port: `preferred` if possible. It lies below the ports that the system gives to outgoing
 * connections, so none of those takes it while its server restarts.
 */
export async function freePort(preferred?: number): Promise<number> {
  // A server that was just killed holds its port for a moment longer.
  for (let attempt = 0; preferred !== undefined && attempt < 40; attempt++) {
    if (await isFree(preferred)) return preferred;
    await sleep(25);
  }
  for (;;) {
    const port = randomInt(15_000, 32_000);
    if (await isFree(port)) return port;
  }
}
