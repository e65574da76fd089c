import { type Account, mayUse } from '../../exchange/account.js';
import type { Command } from '../../exchange/commands.js';
import { Refusal } from '../../exchange/refusal.js';
import type { State } from '../../exchange/state.js';
import type { Action, Context } from '../context.js';
import { failure } from '../errors.js';
import type { Resolvers } from '../generated/resolvers.js';
import { idOf } from '../ids.js';
import type { Account as AccountModel } from '../models.js';
import { asInt, page, type Place } from '../paging.js';
import { balanceView, type View } from '../views.js';
import { itself, lastEvent, refusalOf, searchOf, subscribedAccount } from './shared.js';

export const accountResolvers: Resolvers = {
  Query: {
    account: (_, { id }, context) => context.read(() => context.account(idOf(id))),

    accounts: (_, args, { services }) =>
      page(args, placeOf, async (after, take) => {
        const { pattern, id } = searchOf(args.search);
        await services.records.history();
        const found = await services.database.prisma.$queryRaw<AccountModel[]>`
          SELECT accounts.id, owner_id AS "ownerId", accounts.name FROM accounts JOIN users ON users.id = owner_id
            WHERE accounts.id > ${asInt(after?.[0]) ?? 0}
              AND (accounts.name ILIKE ${pattern} OR users.name ILIKE ${pattern} OR accounts.id = ${id})
            ORDER BY accounts.id LIMIT ${take}`;
        await services.venue.catchUp();
        return found;
      }),
  },

  Mutation: {
    async openAccount(_, { input }, context) {
      const { actor } = context;
      if (actor.accountIds !== null)
        throw failure('FORBIDDEN', 'A key that is bound to some accounts cannot open others.');
      const ownerId = input.userId == null ? actor.userId : idOf(input.userId);
      if (ownerId !== actor.userId && (await context.services.records.user(ownerId)) === null) {
        return { error: new Refusal('NOT_FOUND', 'There is no such user.', 'userId') };
      }
      return change(context, { kind: 'openAccount', actor, ownerId, name: input.name }, ['openAccount', input]);
    },

    cancelAllAfter: (_, { input }, context) =>
      change(context, { kind: 'cancelAllAfter', ...target(context, input), timeoutMs: input.timeoutMs }, [
        'cancelAllAfter',
        input,
      ]),
    setAccountTier: (_, { input }, context) =>
      change(context, { kind: 'setAccountTier', ...target(context, input), tier: input.tier ?? null }, [
        'setAccountTier',
        input,
      ]),
    freezeAccount: (_, { input }, context) =>
      change(context, { kind: 'setAccountFrozen', ...target(context, input), isFrozen: true }, [
        'freezeAccount',
        input,
      ]),
    unfreezeAccount: (_, { input }, context) =>
      change(context, { kind: 'setAccountFrozen', ...target(context, input), isFrozen: false }, [
        'unfreezeAccount',
        input,
      ]),
  },

  Subscription: {
    balances: {
      subscribe: (_, { accountId }, context) =>
        context.read((state) => {
          const account = subscribedAccount(state, context, accountId);
          const stream = context.services.feed.balances.open(account.id);
          stream.push(sumBalances(state, [account]));
          return stream;
        }),
      resolve: itself<View<'Balance'>>,
    },
  },

  User: {
    accounts: ({ id }, args, context) =>
      page(args, placeOf, (after, take) =>
        context.read((state) =>
          accountsOf(state, context, id)
            .filter((account) => account.id > (after?.[0] ?? 0))
            .slice(0, take),
        ),
      ),
    totals: ({ id }, _, context) => context.read((state) => sumBalances(state, accountsOf(state, context, id))),
  },

  Account: {
    owner: ({ ownerId }) => ({ id: ownerId }),
    tier: ({ id }, _, context) => context.read((state) => state.account(id).tier),
    frozen: ({ id }, _, context) => context.read((state) => state.account(id).isFrozen),
    cancelAllAt: ({ id }, _, context) => context.read((state) => state.account(id).cancelAllAtMs),
    balances: ({ id }, _, context) => context.read((state) => sumBalances(state, [state.account(id)])),
  },
};

function placeOf({ id }: AccountModel): Place {
  return [id];
}

function target(
  { actor }: Context,
  { accountId }: { accountId: string },
): Pick<Command, 'actor'> & { accountId: number } {
  return { actor, accountId: idOf(accountId) };
}

async function change(context: Context, command: Command, action: Action): Promise<View<'AccountPayload'>> {
  const outcome = await context.submit(command, action);
  return { account: lastEvent(outcome, 'account'), error: refusalOf(outcome) };
}

function accountsOf(state: State, { actor }: Context, userId: number): Account[] {
  return (state.accountsByOwner.get(userId) ?? []).filter((account) => mayUse(actor, account));
}

/** By asset code. */
function sumBalances(state: State, accounts: readonly Account[]): View<'Balance'>[] {
  const sums = new Map<string, { total: bigint; held: bigint }>();
  for (const account of accounts) {
    for (const { asset, total, held } of account.balances.values()) {
      const sum = sums.get(asset) ?? { total: 0n, held: 0n };
      sums.set(asset, { total: sum.total + total, held: sum.held + held });
    }
  }
  return [...sums]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([code, { total, held }]) => balanceView(state.asset(code), total, held));
}
