import { EXCHANGE_USER_ID } from '../../exchange/events.js';
import { refuse } from '../../exchange/refusal.js';
import { checkText } from '../../exchange/values.js';
import { audited, insertKey, lockUser, type NewKey, revokeKeys, workingKeys } from '../../identity/api-keys.js';
import type { Scope } from '../../identity/principal.js';
import { demand } from '../access.js';
import type { Context } from '../context.js';
import { failure } from '../errors.js';
import type { CreateApiKeyInput, Resolvers } from '../generated/resolvers.js';
import { idOf } from '../ids.js';
import { LIMITS } from '../limits.js';
import type { ApiKey } from '../models.js';
import { asInt, newestFirst } from '../paging.js';
import { orError } from './shared.js';

export const keyResolvers: Resolvers = {
  Query: {
    permissions: (_, __, { actor }) => ({
      scopes: actor.scopes,
      accountIds: actor.accountIds,
      expiresAt: actor.expiresAtMs,
    }),
  },

  Mutation: {
    createApiKey: (_, { input }, context) =>
      orError(async () => {
        const newKey = await readNewKey(context, input);
        const { prisma } = context.services.database;
        const { key, secret } = await audited(prisma, context.audit(['createApiKey', input]), async (client) => {
          await lockUser(client, newKey.userId);
          if ((await client.apiKey.count({ where: workingKeys(newKey.userId) })) >= LIMITS.keysForAUser) {
            refuse('TOO_MANY_API_KEYS', `A user may have at most ${LIMITS.keysForAUser} working keys.`);
          }
          return insertKey(client, newKey);
        });
        return { key, apiKey: secret };
      }),

    revokeApiKey: (_, { input }, context) =>
      orError(async () => {
        const { actor } = context;
        const { prisma } = context.services.database;
        const where = { id: idOf(input.id), userId: actor.isAdmin ? undefined : actor.userId };
        const key = (await prisma.apiKey.findUnique({ where })) ?? refuse('NOT_FOUND', 'There is no such key.', 'id');
        if (key.scopes.includes('ADMIN')) demand(context, 'ADMIN');
        await revokeKeys(prisma, [key.id], context.audit(['revokeApiKey', input]));
        return { key: await prisma.apiKey.findUnique({ where }) };
      }),
  },

  User: {
    apiKeys: ({ id: userId }, args, { services }) =>
      newestFirst<ApiKey>(
        args,
        ({ id }) => id,
        ({ from, take }) =>
          services.database.prisma.apiKey.findMany({
            where: { userId, id: { lt: asInt(from) } },
            orderBy: { id: 'desc' },
            take,
          }),
      ),
  },

  ApiKey: {
    scopes: ({ scopes }) => scopes as Scope[],
    accountIds: ({ accountIds }) => (accountIds.length === 0 ? null : accountIds),
    createdAt: ({ createdAt }) => createdAt.getTime(),
    expiresAt: ({ expiresAt }) => expiresAt?.getTime() ?? null,
    revokedAt: ({ revokedAt }) => revokedAt?.getTime() ?? null,
  },
};

async function readNewKey(context: Context, input: CreateApiKeyInput): Promise<NewKey> {
  const { actor, services } = context;
  const { scopes, expiresAt: expiresAtMs } = input;
  for (const scope of scopes) demand(context, scope);
  // A token stands for a person who can sign in again, so its short life is no bound on their keys.
  if (!actor.isToken && (expiresAtMs ?? Infinity) > (actor.expiresAtMs ?? Infinity)) {
    throw failure('FORBIDDEN', 'A key cannot make one that outlives it.');
  }
  const userId = input.userId == null ? actor.userId : idOf(input.userId);
  const mayHaveUser = userId === actor.userId || (actor.isAdmin && userId !== EXCHANGE_USER_ID);
  if (!mayHaveUser || (await services.records.user(userId)) === null)
    refuse('NOT_FOUND', 'There is no such user.', 'userId');
  if (scopes.length === 0) refuse('INVALID_INPUT', 'A key needs at least one scope.', 'scopes');
  if (expiresAtMs != null && expiresAtMs <= Date.now())
    refuse('INVALID_INPUT', 'The expiry must be in the future.', 'expiresAt');

  const accountIds = input.accountIds?.map(idOf);
  if (accountIds !== undefined) await checkBinding(context, userId, scopes, accountIds);
  return { userId, name: checkText(input.name, 'name'), scopes, accountIds, expiresAtMs };
}

async function checkBinding(
  context: Context,
  userId: number,
  scopes: readonly Scope[],
  accountIds: number[],
): Promise<void> {
  if (scopes.includes('ADMIN')) refuse('INVALID_INPUT', 'An ADMIN key cannot be bound to accounts.', 'accountIds');
  if (accountIds.length === 0 || accountIds.length > LIMITS.accountsForAKey) {
    refuse('INVALID_INPUT', `A key is bound to 1 to ${LIMITS.accountsForAKey} accounts, or not at all.`, 'accountIds');
  }
  await context.services.venue.catchUp();
  const areOwn = await context.read((state) => accountIds.every((id) => state.accounts.get(id)?.ownerId === userId));
  if (!areOwn) refuse('NOT_FOUND', "One of the accounts is not the user's.", 'accountIds');
}
