import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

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
  let port = preferred;
  while (port === undefined || !(await isFree(port))) port = randomInt(15_000, 32_000);
  return port;
}
