import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';

function wholeNumber(usual: number, least = 0, most = 1_000_000_000): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  const inRange = z.number().min(least, error).max(most, error);
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(inRange).default(usual);
}

function url(protocol: RegExp, example: string): z.ZodOptional<z.ZodType<string>> {
  return z.url({ protocol, error: `must be a URL like ${example}` }).optional();
}

const origins = z
  .string()
  .transform((text) => text.split(',').map((origin) => origin.trim()))
  .refine(
    (list) => list.every((origin) => origin === '*' || (URL.canParse(origin) && new URL(origin).origin === origin)),
    'must be "*" or origins like https://app.example.com, with commas between them and no path',
  );

const SETTINGS = z
  .object({
    HOST: z.string().default('127.0.0.1'),
    PORT: wholeNumber(4000, 0, 65_535),
    DATA_DIR: z
      .string()
      .default('evenbook-data')
      .transform((folder) => resolve(folder)),
    RECORDINGS_DIR: z
      .string()
      .transform((folder) => resolve(folder))
      .refine((folder) => statSync(folder, { throwIfNoEntry: false })?.isDirectory(), 'must be a folder that exists')
      .optional(),
    DATABASE_URL: url(/^postgres(ql)?$/, 'postgresql://user:password@host:5432/database'),
    REDIS_URL: url(/^rediss?$/, 'redis://host:6379'),
    ADMIN_KEY: z
      .string()
      .regex(/^[\x21-\x7e]+$/, 'must be printable ASCII without spaces')
      .optional(),
    JWT_ISSUER: z.string().optional(),
    JWT_AUDIENCE: z.string().optional(),
    JWT_JWKS_URL: url(/^https?$/, 'https://issuer.example.com/.well-known/jwks.json'),
    CORS_ORIGINS: origins.default([]),
    TRUST_PROXY: z.stringbool({ error: 'must be true or false' }).default(false),
    RATE_LIMIT: wholeNumber(50_000),
    MAX_OPEN_ORDERS: wholeNumber(100_000),
    MAX_WAITING_COMMANDS: wholeNumber(50_000, 1),
    RECONCILE_INTERVAL_SECONDS: wholeNumber(60, 0, 86_400),
    SNAPSHOT_INTERVAL_COMMANDS: wholeNumber(500_000, 1),
    LOG_LEVEL: z.enum(['info', 'warn', 'error', 'silent'], 'must be info, warn, error or silent').default('info'),
  })
  .refine(
    ({ JWT_ISSUER, JWT_AUDIENCE, JWT_JWKS_URL }) => !JWT_ISSUER === !JWT_AUDIENCE && !JWT_ISSUER === !JWT_JWKS_URL,
    {
      error: 'JWT_ISSUER, JWT_AUDIENCE and JWT_JWKS_URL must be set together',
    },
  );

/** Named as in the environment, so that a setting has one name everywhere. */
export type Settings = z.infer<typeof SETTINGS>;

/** An empty variable counts as unset. An error names every wrong setting, and never a value, which may be a secret. */
export function readSettings(environment: NodeJS.ProcessEnv = process.env): Settings {
  const result = SETTINGS.safeParse(Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));
  if (result.success) return result.data;
  throw new Error(`${result.error.issues.map(({ path, message }) => [...path, message].join(' ')).join('; ')}.`);
}
