// What every request passes before it runs, whichever transport it came by: credentials, size, and rate.

import { OperationTypeNode } from 'graphql';
import type { Principal } from '../../identity/principal.js';
import type { Services } from '../context.js';
import { failure } from '../errors.js';
import type { Variables } from './cost.js';
import { type Documents, InvalidRequest } from './documents.js';
import type { Operation } from './operation.js';

export interface Request {
  readonly query: string;
  readonly operationName?: string | null;
  readonly variables?: Variables;
}

export interface Caller {
  readonly principal: Principal | null;
  /** What the rate limit counts by: the key, the token's user, or else the address. */
  readonly name: string;
}

export async function identifyCaller(services: Services, authorization: unknown, address: string): Promise<Caller> {
  if (authorization == null || authorization === '') return { principal: null, name: `address ${address}` };
  // Credentials that are new here may be a guess, so they count against the address, apart from its other requests.
  const guesser = { principal: null, name: `credentials from ${address}` };
  const principal = await services.authenticator.identify(String(authorization), () =>
    admitRequests(services, guesser, 1),
  );
  return { principal, name: principal.keyId === null ? `user ${principal.userId}` : `key ${principal.keyId}` };
}

/** Throws, or rejects, unless the caller may make this many requests now. Null when there is nothing to wait for. */
export function admitRequests(services: Services, caller: Caller, count: number): Promise<unknown> | null {
  const isAllowed = services.rateLimit(caller.name, count);
  if (isAllowed === false) throw rateLimited();
  const checking = caller.principal && services.authenticator.check(caller.principal);
  if (isAllowed === true) return checking;
  return Promise.all([checking, isAllowed.then((allowed) => allowed || Promise.reject(rateLimited()))]);
}

/** Waits only where it must, so that in one process a connection's commands reach the exchange without a pause. */
export function admit(
  services: Services,
  documents: Documents,
  caller: Caller,
  { query, operationName, variables }: Request,
): Operation | InvalidRequest | Promise<Operation | InvalidRequest> {
  // The first request is paid for before any parsing, so that refusing a flood is cheap.
  return after(admitRequests(services, caller, 1), () => {
    const operation = documents.operationFor(query, operationName);
    if (operation instanceof InvalidRequest) return operation;
    const moreRequests = operation.price(variables).requestCount - 1;
    const isMutation = operation.definition.operation === OperationTypeNode.MUTATION;
    return after(moreRequests > 0 ? admitRequests(services, caller, moreRequests) : null, () =>
      after(isMutation ? null : services.venue.catchUp(), () => operation),
    );
  });
}

function after<Result>(wait: Promise<unknown> | null, next: () => Result | Promise<Result>): Result | Promise<Result> {
  return wait === null ? next() : wait.then(next);
}

function rateLimited(): Error {
  return failure('RATE_LIMITED', 'Too many requests a second. Each order of a batch counts as one.');
}
