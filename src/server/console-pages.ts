import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sirv, { type RequestHandler } from 'sirv';

const FOLDER = fileURLToPath(new URL('../console', import.meta.url));

// The pages hold a key, so nothing may run in them or frame them that did not come from here.
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "font-src 'self' data:",
  "worker-src 'self' blob:",
  "frame-ancestors 'none'",
].join('; ');

/** Serves the built console. */
export function consolePages(): RequestHandler | undefined {
  if (!existsSync(FOLDER)) return undefined;
  return sirv(FOLDER, {
    etag: true,
    setHeaders(response, path) {
      response.setHeader('content-security-policy', POLICY);
      response.setHeader('x-content-type-options', 'nosniff');
      // Vite puts a hash of their content in these files' names.
      response.setHeader('cache-control', path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-cache');
    },
  });
}
