import type { Command, MovementRequest } from '../../exchange/commands.js';
import type { MovementEvent } from '../../exchange/events.js';
import { Refusal } from '../../exchange/refusal.js';
import type { History } from '../../history/history.js';
import { isBroken } from '../../ledger/reconciliation/runs.js';
import type { Action, Context } from '../context.js';
import type { DecideWithdrawalInput, DepositInput, Resolvers } from '../generated/resolvers.js';
import { idOf, longIdOf } from '../ids.js';
import { type Connection, newestFirst, type PageArguments } from '../paging.js';
import { decimalOf } from '../scalars.js';
import { amountOf, type View } from '../views.js';
import { lastEvent, refusalOf } from './shared.js';

export const movementResolvers: Resolvers = {
  Query: {
    async movement(_, { id }, context) {
      const movement = await context.services.records.movement(longIdOf(id));
      const party = movement && (context.account(movement.fromAccountId) ?? context.account(movement.toAccountId));
      return party ? movement : null;
    },
    withdrawals: (_, args, context) =>
      movements(context, args, { type: 'WITHDRAWAL', status: args.status ?? undefined }),
  },

  Mutation: {
    deposit: (_, { input }, context) =>
      move(context, { kind: 'deposit', ...requestOf(context, input) }, ['deposit', input]),

    transfer(_, { input }, context) {
      const request = requestOf(context, { ...input, accountId: input.fromAccountId });
      return move(context, { kind: 'transfer', ...request, toAccountId: idOf(input.toAccountId) }, ['transfer', input]);
    },

    requestWithdrawal(_, { input }, context) {
      const command = {
        kind: 'requestWithdrawal',
        ...requestOf(context, input),
        destination: input.destination,
      } as const;
      return move(context, command, ['requestWithdrawal', input]);
    },

    adjustBalance(_, { input }, context) {
      const counterAccountId = input.counterAccountId == null ? null : idOf(input.counterAccountId);
      const command = { kind: 'adjust', ...requestOf(context, input), counterAccountId, reason: input.reason } as const;
      return move(context, command, ['adjustBalance', input]);
    },

    async approveWithdrawal(_, { input }, context) {
      if (await isBroken(context.services.database.prisma)) {
        const message = 'The latest reconciliation shows a break. Approvals wait until a run is clean.';
        return { error: new Refusal('LEDGER_NOT_RECONCILED', message) };
      }
      return move(context, decision(context, input, true), ['approveWithdrawal', input]);
    },

    rejectWithdrawal: (_, { input }, context) =>
      move(context, decision(context, input, false), ['rejectWithdrawal', input]),
  },

  Account: {
    movements: ({ id }, args, context) => movements(context, args, { accountId: id, type: args.kind ?? undefined }),
  },

  Movement: {
    kind: ({ type }) => type,
    asset: ({ asset }, _, context) => context.asset(asset),
    amount: ({ asset, amountUnits }, _, context) => amountOf(amountUnits, context.asset(asset)),
    fromAccount: ({ fromAccountId }, _, context) => context.account(fromAccountId),
    toAccount: ({ toAccountId }, _, context) => context.account(toAccountId),
    createdAt: ({ createdAtMs }) => createdAtMs,
  },
};

function requestOf({ actor }: Context, input: DepositInput): Pick<Command, 'actor'> & MovementRequest {
  const { asset, idempotencyKey } = input;
  return { actor, accountId: idOf(input.accountId), asset, amount: decimalOf(input.amount), idempotencyKey };
}

function decision({ actor }: Context, { id, reason }: DecideWithdrawalInput, isApproved: boolean): Command {
  return { kind: 'decideWithdrawal', actor, movementId: longIdOf(id), isApproved, reason };
}

async function move(context: Context, command: Command, action: Action): Promise<View<'MovementPayload'>> {
  const outcome = await context.submit(command, action);
  if (outcome.kind === 'repeated')
    return { movement: await context.services.records.movement(outcome.subjectIds[0] ?? 0) };
  return { movement: lastEvent(outcome, 'movement'), error: refusalOf(outcome) };
}

function movements(
  { services }: Context,
  args: PageArguments,
  filter: Parameters<History['movements']>[0],
): Promise<Connection<MovementEvent>> {
  return newestFirst<MovementEvent>(
    args,
    ({ id }) => id,
    async (range) => (await services.records.history()).movements(filter, range),
  );
}
