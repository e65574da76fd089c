// Checks of each balance against its entries, the engine, and what it must hold.

import { EXTERNAL_ACCOUNT_ID } from '../../exchange/events.js';
import { find, type Finding, type Scope } from './finding.js';

const IN_SCOPE = '($1::int[] IS NULL OR account_id = ANY($1))';

export async function checkBalances(scope: Scope): Promise<Finding[]> {
  return [...(await checkAgainstEntries(scope)), ...(await checkAgainstLive(scope)), ...(await checkSigns(scope))];
}

/** Each hold is what the account's open orders and pending withdrawals need. */
export function checkHolds({ client, accountIds }: Scope): Promise<Finding[]> {
  return find(
    client,
    `SELECT 'HOLD' AS kind, account_id AS "accountId", asset, sum(needed) AS expected, sum(held) AS actual FROM (
        SELECT account_id, asset, 0 AS needed, held_units AS held FROM live_balances WHERE ${IN_SCOPE}
        UNION ALL
        SELECT account_id, CASE side WHEN 'BUY' THEN quote ELSE base END, held_units, 0
          FROM orders JOIN markets ON symbol = market WHERE end_reason IS NULL AND ${IN_SCOPE}
        UNION ALL
        SELECT * FROM (
          SELECT from_account_id AS account_id, asset, amount_units, 0
            FROM movements WHERE type = 'WITHDRAWAL' AND status = 'PENDING') AS pending WHERE ${IN_SCOPE}
      ) AS holds GROUP BY account_id, asset HAVING sum(needed) <> sum(held) ORDER BY 2, 3`,
    [accountIds],
  );
}

/**
 * Each stored balance is its balance before the new entries plus their sum, and each entry follows from the one before.
 * The second needs no sorting: along an unbroken chain, hash(after) - hash(before) adds up to hash(last) - hash(first).
 */
async function checkAgainstEntries({ client, accountIds, afterSequence }: Scope): Promise<Finding[]> {
  const findings = await find(
    client,
    `WITH added AS (
        SELECT account_id, asset, sum(amount_units) AS amount,
            sum(hash_numeric(balance_after_units)::bigint - hash_numeric(balance_after_units - amount_units)) AS links
          FROM ledger_entries WHERE journal_sequence > $2 OR $2 = 0 GROUP BY account_id, asset
      ), compared AS (
        SELECT account_id, asset, coalesce(stored.amount_units, 0) AS actual, coalesce(amount, 0) AS amount,
          coalesce(links, 0) AS links, CASE WHEN $2 = 0 THEN 0 ELSE coalesce((
            SELECT balance_after_units FROM ledger_entries AS entry
              WHERE entry.account_id = coalesce(stored.account_id, added.account_id)
                AND entry.asset = coalesce(stored.asset, added.asset) AND journal_sequence <= $2
              ORDER BY journal_sequence DESC, line DESC LIMIT 1), 0) END AS opening
        FROM (SELECT * FROM balances WHERE ${IN_SCOPE}) AS stored FULL JOIN added USING (account_id, asset) OFFSET 0
      )
      SELECT CASE WHEN actual <> opening + amount THEN 'STORED_BALANCE' ELSE 'RUNNING_BALANCE' END AS kind,
          account_id AS "accountId", asset, opening + amount AS expected, actual
        FROM compared
        WHERE actual <> opening + amount OR links <> hash_numeric(opening + amount)::bigint - hash_numeric(opening)
        ORDER BY 2, 3`,
    [accountIds, afterSequence],
  );
  if (findings.length === 0) return findings;

  const breaks = await firstBreaks(client, findings);
  const stored = findings.filter(({ kind }) => kind === 'STORED_BALANCE');
  return [...stored, ...breaks];
}

/** For each of these balances, the first entry whose running balance is not the sum of the entries up to it. */
function firstBreaks(client: Scope['client'], suspects: readonly Finding[]): Promise<Finding[]> {
  return find(
    client,
    `SELECT 'RUNNING_BALANCE' AS kind, suspect.account_id AS "accountId", suspect.asset, expected, actual,
        journal_sequence AS "journalSequence", line
      FROM unnest($1::int[], $2::text[]) AS suspect (account_id, asset), LATERAL (
        SELECT * FROM (
          SELECT journal_sequence, line, balance_after_units AS actual,
              sum(amount_units) OVER (ORDER BY journal_sequence, line) AS expected
            FROM ledger_entries WHERE account_id = suspect.account_id AND asset = suspect.asset) AS running
        WHERE expected <> actual ORDER BY journal_sequence, line LIMIT 1) AS first_break`,
    [suspects.map(({ accountId }) => accountId), suspects.map(({ asset }) => asset)],
  );
}

function checkAgainstLive({ client, accountIds }: Scope): Promise<Finding[]> {
  return find(
    client,
    `SELECT 'LIVE_BALANCE' AS kind, account_id AS "accountId", asset,
        coalesce(total_units, 0) AS expected, coalesce(amount_units, 0) AS actual
      FROM (SELECT * FROM balances WHERE ${IN_SCOPE}) AS posted
      FULL JOIN (SELECT * FROM live_balances WHERE ${IN_SCOPE}) AS live USING (account_id, asset)
      WHERE coalesce(total_units, 0) <> coalesce(amount_units, 0) ORDER BY 2, 3`,
    [accountIds],
  );
}

/** Only the external account is ever below zero, and nobody holds more than they have. */
function checkSigns({ client, accountIds }: Scope): Promise<Finding[]> {
  return find(
    client,
    `SELECT 'NEGATIVE_BALANCE' AS kind, account_id AS "accountId", asset, subject, 0::numeric AS expected, actual FROM (
        SELECT account_id, asset, 'ledger balance' AS subject, amount_units AS actual FROM balances
        UNION ALL
        SELECT account_id, asset, 'available balance', total_units - held_units FROM live_balances
      ) AS figures WHERE actual < 0 AND account_id <> $2 AND ${IN_SCOPE} ORDER BY 2, 3`,
    [accountIds, EXTERNAL_ACCOUNT_ID],
  );
}
