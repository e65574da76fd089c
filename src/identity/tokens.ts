import { createRemoteJWKSet, errors, jwtVerify } from 'jose';
import { BadCredentials, type Scope, USER_SCOPES } from './principal.js';

export interface TokenSettings {
  readonly issuer: string;
  readonly audience: string;
  readonly jwksUrl: string;
}

export interface Token {
  readonly subject: string;
  readonly name: string;
  readonly scopes: readonly Scope[];
  readonly expiresAtMs: number;
}

export const LONGEST_SUBJECT = 255;
const SCOPE_PREFIX = 'evenbook:';
const UNSTORABLE = /[\p{Cc}\p{Cs}]/u;

/** The issuer's keys could not be had, so nothing is known about the token. */
export class IssuerUnreachable extends Error {}

/** Returns the check of a JWT: signed by one of the issuer's public keys, meant for us, and in date. */
export function tokenVerifier({ issuer, audience, jwksUrl }: TokenSettings): (jwt: string) => Promise<Token> {
  const keys = createRemoteJWKSet(new URL(jwksUrl));
  return async (jwt) => {
    const { payload } = await jwtVerify(jwt, keys, { issuer, audience, requiredClaims: ['sub', 'exp'] }).catch(explain);
    const { sub: subject, exp = 0, name, scope } = payload;
    if (!isStorable(subject, LONGEST_SUBJECT))
      throw new BadCredentials('The token was refused: its subject is not usable.');
    return {
      subject,
      name: isStorable(name, 100) ? name : [...subject].slice(0, 50).join(''),
      scopes: scopesIn(typeof scope === 'string' ? scope.split(' ') : []),
      expiresAtMs: exp * 1000,
    };
  };
}

/** A token can narrow what its user may do, and never widen it. */
function scopesIn(words: readonly string[]): readonly Scope[] {
  if (!words.some((word) => word.startsWith(SCOPE_PREFIX))) return USER_SCOPES;
  return USER_SCOPES.filter((scope) => words.includes(SCOPE_PREFIX + scope.toLowerCase()));
}

function isStorable(text: unknown, longest: number): text is string {
  return typeof text === 'string' && text.trim() !== '' && text.length <= longest && !UNSTORABLE.test(text);
}

function explain(cause: unknown): never {
  const isAboutToken =
    cause instanceof errors.JOSEError &&
    cause.code !== errors.JOSEError.code &&
    !(cause instanceof errors.JWKSTimeout || cause instanceof errors.JWKSInvalid);
  if (isAboutToken) throw new BadCredentials(`The token was refused: ${cause.message}.`);
  throw new IssuerUnreachable("The token issuer's keys cannot be fetched just now.", { cause });
}
