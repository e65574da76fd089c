import { Prisma } from '../../database/generated/client.js';
import { refuse } from '../../exchange/refusal.js';
import { checkText } from '../../exchange/values.js';
import { audited, insertKey } from '../../identity/api-keys.js';
import { USER_SCOPES } from '../../identity/principal.js';
import { LONGEST_SUBJECT } from '../../identity/tokens.js';
import { Outage } from '../../journal/errors.js';
import type { Context } from '../context.js';
import type { CreateUserInput, Resolvers } from '../generated/resolvers.js';
import { idOf, longIdOf } from '../ids.js';
import type { AuditRecord, User } from '../models.js';
import { asInt, page } from '../paging.js';
import { required } from '../records.js';
import type { View } from '../views.js';
import { lastEvent, orError, searchOf } from './shared.js';

export const FIRST_ACCOUNT_NAME = 'Main';

export const userResolvers: Resolvers = {
  Query: {
    viewer: (_, __, { actor }) => ({ id: actor.userId }),
    user: (_, { id }, { services }) => services.records.user(idOf(id)),

    users: (_, args, { services }) =>
      page<User>(
        args,
        ({ id }) => [id],
        (after, take) => {
          const { pattern, id } = searchOf(args.search);
          return services.database.prisma.$queryRaw<User[]>`
            SELECT id, name FROM users WHERE id > ${asInt(after?.[0]) ?? 0} AND (name ILIKE ${pattern} OR id = ${id})
              ORDER BY id LIMIT ${take}`;
        },
      ),

    auditLog: (_, args, { services }) =>
      page<AuditRecord>(
        args,
        ({ occurredAt, id }) => [occurredAt.getTime(), String(id)],
        async (after, take) => {
          await services.records.history();
          const occurredAt = new Date(after?.[0] ?? 0);
          return services.database.prisma.auditRecord.findMany({
            where: after && { occurredAt: { lte: occurredAt }, NOT: { occurredAt, id: { gte: longIdOf(after[1]) } } },
            orderBy: [{ occurredAt: 'desc' }, { id: 'desc' }],
            take,
          });
        },
      ),
  },

  Mutation: {
    createUser: (_, { input }, context) => orError(() => createUser(context, input)),
  },

  User: {
    name: async ({ id, name }, _, { services }) => name ?? (await required(services.records.user(id))).name,
  },

  AuditRecord: {
    id: ({ id }) => String(id),
    user: ({ userId }) => ({ id: userId }),
    apiKeyId: ({ keyId }) => keyId,
    occurredAt: ({ occurredAt }) => occurredAt.getTime(),
  },
};

/** Users are not in the journal, so this takes two steps. If the second fails, `openAccount` completes the user. */
async function createUser(context: Context, input: CreateUserInput): Promise<View<'CreateUserPayload'>> {
  const { venue, database } = context.services;
  const name = checkText(input.name, 'name');
  const subject = input.subject == null ? null : checkText(input.subject, 'subject', LONGEST_SUBJECT);
  if (!venue.isReady) throw new Outage('UNAVAILABLE');

  const { user, secret } = await audited(database.prisma, context.audit(['createUser', input]), async (client) => {
    const user = await client.user.create({ data: { name, subject } });
    return { user, ...(await insertKey(client, { userId: user.id, name: 'First key', scopes: USER_SCOPES })) };
  }).catch((error: unknown) => {
    const isTaken = error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2002';
    if (isTaken) refuse('ALREADY_EXISTS', 'Another user has this subject.', 'subject');
    throw error;
  });

  const command = { kind: 'openAccount', actor: context.actor, ownerId: user.id, name: FIRST_ACCOUNT_NAME } as const;
  const outcome = await venue.submit({ command }).catch(() => {
    throw new Outage(
      'OUTCOME_UNKNOWN',
      `User ${user.id} was created, but their first account may not have been opened.`,
    );
  });
  return { user, account: lastEvent(outcome, 'account'), apiKey: secret };
}
