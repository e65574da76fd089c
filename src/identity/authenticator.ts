import { LRUCache } from 'lru-cache';
import { coalesce } from '../database/coalesce.js';
import type { PrismaClient } from '../database/generated/client.js';
import { hashSecret, REVOCATION_CHECK_MS } from './api-keys.js';
import { ADMIN_USER_ID, BadCredentials, type Principal, type Scope } from './principal.js';
import { type Token, type TokenSettings, tokenVerifier } from './tokens.js';

const BEARER = /^Bearer +(\S+) *$/i;
const JWT = /^[\w-]+\.[\w-]+\.[\w-]*$/;
const CREDENTIALS_REMEMBERED = 10_000;

const CONFIGURED_ADMIN: Principal = {
  userId: ADMIN_USER_ID,
  keyId: null,
  isToken: false,
  scopes: ['ADMIN'],
  isAdmin: true,
  accountIds: null,
  expiresAtMs: null,
};

export interface AuthenticatorOptions {
  readonly adminKey: string | undefined;
  readonly tokens: TokenSettings | undefined;
  /** Hears of each new token's user, who may be signing in for the first time. */
  welcome(userId: number): Promise<void>;
}

/** Turns credentials into a principal, and says whether one is still good. */
export class Authenticator {
  private readonly known = new LRUCache<string, Principal>({ max: CREDENTIALS_REMEMBERED });
  private readonly adminHash: string | undefined;
  private readonly verifyToken: ((jwt: string) => Promise<Token>) | undefined;
  private revokedKeyIds = new Set<number>();
  private checkedAtMs = -Infinity;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly options: AuthenticatorOptions,
  ) {
    this.adminHash = options.adminKey && hashSecret(options.adminKey);
    this.verifyToken = options.tokens && tokenVerifier(options.tokens);
  }

  /** Whose they are. Whether they still work is for `check` to say. `beforeLookUp` can refuse to spend a query on them. */
  identify(authorization: string, beforeLookUp: () => unknown): Principal | Promise<Principal> {
    const secret = BEARER.exec(authorization)?.[1];
    if (secret === undefined) throw new BadCredentials('Send credentials as "Bearer KEY".');
    const hash = hashSecret(secret);
    if (hash === this.adminHash) return CONFIGURED_ADMIN;
    return this.known.get(hash) ?? Promise.resolve(beforeLookUp()).then(() => this.lookUp(secret, hash));
  }

  /** Throws if the credentials have expired or been revoked. Waits only when the list of revocations is stale. */
  check(principal: Principal): Promise<void> | null {
    const confirm = (): void => {
      const lapse = this.lapseOf(principal);
      if (lapse !== null)
        throw new BadCredentials(`The credentials have ${lapse === 'expired' ? lapse : 'been revoked'}.`);
    };
    const isStale = principal.keyId !== null && performance.now() - this.checkedAtMs >= REVOCATION_CHECK_MS;
    if (isStale) return this.refresh().then(confirm);
    confirm();
    return null;
  }

  lapseOf({ keyId, expiresAtMs }: Principal): 'revoked' | 'expired' | null {
    if (keyId !== null && this.revokedKeyIds.has(keyId)) return 'revoked';
    return expiresAtMs !== null && expiresAtMs <= Date.now() ? 'expired' : null;
  }

  /** Brings the list of revocations up to date. A revocation is never undone, so its length says whether it changed. */
  readonly refresh = coalesce(async () => {
    const startedAtMs = performance.now();
    const where = { revokedAt: { not: null } };
    if ((await this.prisma.apiKey.count({ where })) !== this.revokedKeyIds.size) {
      const keys = await this.prisma.apiKey.findMany({ where, select: { id: true } });
      this.revokedKeyIds = new Set(keys.map(({ id }) => id));
    }
    this.checkedAtMs = startedAtMs;
  });

  private async lookUp(secret: string, hash: string): Promise<Principal> {
    const principal =
      this.verifyToken && JWT.test(secret)
        ? await this.signIn(await this.verifyToken(secret))
        : await this.findKey(hash);
    this.known.set(hash, principal);
    return principal;
  }

  private async findKey(hash: string): Promise<Principal> {
    const key = await this.prisma.apiKey.findUnique({ where: { hash } });
    if (key === null) throw new BadCredentials('The API key is not known.');
    return {
      userId: key.userId,
      keyId: key.id,
      isToken: false,
      scopes: key.scopes as Scope[],
      isAdmin: key.scopes.includes('ADMIN'),
      accountIds: key.accountIds.length === 0 ? null : key.accountIds,
      expiresAtMs: key.expiresAt?.getTime() ?? null,
    };
  }

  private async signIn({ subject, name, scopes, expiresAtMs }: Token): Promise<Principal> {
    let user = await this.prisma.user.findUnique({ where: { subject } });
    if (user === null) {
      await this.prisma.user.createMany({ data: { subject, name }, skipDuplicates: true });
      user = await this.prisma.user.findUniqueOrThrow({ where: { subject } });
    }
    await this.options.welcome(user.id);
    return { userId: user.id, keyId: null, isToken: true, scopes, isAdmin: false, accountIds: null, expiresAtMs };
  }
}
