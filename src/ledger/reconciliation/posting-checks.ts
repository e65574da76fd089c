// Checks of each trade and movement against its entries. They are written in SQL from the history's tables, and share
// no code with the posting that they check.

import { COMMISSION_ACCOUNT_ID } from '../../exchange/events.js';
import { find, type Finding, MOST_FINDINGS_OF_A_KIND, type Scope } from './finding.js';

/** Small enough for a query to work in the processor's cache, and for a full run's time to follow the ledger's size. */
const COMMANDS_IN_A_QUERY = 2000;
const IN_RANGE = 'journal_sequence > $1 AND journal_sequence <= $2';

/** The entries that the trades and movements of a range should have given, and zeros. */
const DUE = `
  WITH traded AS MATERIALIZED (
    SELECT journal_sequence, id, base, quote, taker_account_id AS taker, maker_account_id AS maker,
        taker_commission_units, maker_commission_units,
        CASE taker_side WHEN 'BUY' THEN quantity_units ELSE -quantity_units END AS bought,
        CASE taker_side WHEN 'BUY' THEN value_units ELSE -value_units END AS paid
      FROM trades WHERE ${IN_RANGE}
  ), moved AS (
    SELECT * FROM movements WHERE status = 'COMPLETED' AND ${IN_RANGE}
  ), due (journal_sequence, kind, cause_id, account_id, asset, amount) AS (
    SELECT journal_sequence, 'TRADE', id, taker, base, bought FROM traded
    UNION ALL SELECT journal_sequence, 'TRADE', id, maker, base, -bought FROM traded
    UNION ALL SELECT journal_sequence, 'TRADE', id, taker, quote, -paid FROM traded
    UNION ALL SELECT journal_sequence, 'TRADE', id, maker, quote, paid FROM traded
    UNION ALL SELECT journal_sequence, 'COMMISSION', id, taker, quote, -taker_commission_units FROM traded
    UNION ALL SELECT journal_sequence, 'COMMISSION', id, maker, quote, -maker_commission_units FROM traded
    UNION ALL SELECT journal_sequence, 'COMMISSION', id, ${COMMISSION_ACCOUNT_ID}, quote, taker_commission_units FROM traded
    UNION ALL SELECT journal_sequence, 'COMMISSION', id, ${COMMISSION_ACCOUNT_ID}, quote, maker_commission_units FROM traded
    UNION ALL SELECT journal_sequence, type, id, from_account_id, asset, -amount_units FROM moved
    UNION ALL SELECT journal_sequence, type, id, to_account_id, asset, amount_units FROM moved
  )`;

// Only counts, so it is faster than the query after it, which says what differs.
const ANY_DIFFERENCE = `${DUE}
  SELECT FROM (
      SELECT *, -1 AS count FROM due WHERE amount <> 0
      UNION ALL
      SELECT journal_sequence, kind, cause_id, account_id, asset, amount_units, 1 FROM ledger_entries WHERE ${IN_RANGE}
    ) AS legs GROUP BY journal_sequence, kind, cause_id, account_id, asset, amount HAVING sum(count) <> 0`;

const POSTINGS = `${DUE}
  SELECT 'POSTING' AS kind, account_id AS "accountId", asset, kind || ' ' || cause_id AS subject,
      sum(due) AS expected, sum(posted) AS actual, journal_sequence AS "journalSequence", min(line) AS line
    FROM (
      SELECT journal_sequence, kind, cause_id, account_id, asset, amount AS due, 0 AS posted, -1 AS count, NULL AS line
        FROM due WHERE amount <> 0
      UNION ALL
      SELECT journal_sequence, kind, cause_id, account_id, asset, 0, amount_units, 1, line
        FROM ledger_entries WHERE ${IN_RANGE}
    ) AS legs GROUP BY journal_sequence, legs.kind, cause_id, account_id, asset
    HAVING sum(due) <> sum(posted) OR sum(count) <> 0 ORDER BY journal_sequence, line, account_id`;

// Rounding on an order's running total moves a fill's commission by less than one unit either way.
const COMMISSIONS = `
  SELECT 'COMMISSION' AS kind, fill.account_id AS "accountId", quote AS asset, 'trade ' || trades.id AS subject,
      ceil(exact) AS expected, fill.commission AS actual, journal_sequence AS "journalSequence"
    FROM trades, LATERAL (VALUES
      (true, maker_account_id, maker_order_id, maker_commission_units),
      (false, taker_account_id, taker_order_id, taker_commission_units)
    ) AS fill (is_maker, account_id, order_id, commission) LEFT JOIN LATERAL (
      SELECT details, value_units * CASE WHEN is_maker THEN maker_rate ELSE taker_rate END * 0.000000001 AS exact
        FROM orders WHERE id = order_id LIMIT 1
    ) AS terms ON true
    WHERE ${IN_RANGE} AND CASE
      WHEN exact IS NULL THEN true
      WHEN details ? 'individualCommissionUnits' THEN false
      WHEN is_maker AND exact <= -taker_commission_units - 1 THEN commission <> -taker_commission_units
      ELSE abs(commission - exact) >= 1 END
    ORDER BY journal_sequence`;

// An individual commission is paid once over an order's whole life, so this needs all of the order's trades.
const INDIVIDUAL_COMMISSIONS = `
  SELECT 'COMMISSION' AS kind, account_id AS "accountId", quote AS asset, 'order ' || orders.id AS subject,
      (details #>> '{individualCommissionUnits,$}')::numeric AS expected, sum(commission) AS actual,
      min(journal_sequence) AS "journalSequence"
    FROM trades, LATERAL (VALUES (maker_order_id, maker_commission_units), (taker_order_id, taker_commission_units))
      AS fill (order_id, commission) JOIN orders ON orders.id = order_id AND details ? 'individualCommissionUnits'
    WHERE EXISTS (SELECT FROM orders WHERE details ? 'individualCommissionUnits')
    GROUP BY orders.id, quote HAVING sum(commission) <> (details #>> '{individualCommissionUnits,$}')::numeric`;

/** Each trade and movement is posted once, as it happened, and each fill paid what its order's rates give. */
export async function checkPostings({ client, afterSequence, throughSequence }: Scope): Promise<Finding[]> {
  const findings = afterSequence === 0 ? await find(client, INDIVIDUAL_COMMISSIONS, []) : [];
  for (const check of [wrongPostings, wrongCommissions]) {
    const found: Finding[] = [];
    let after = afterSequence;
    do {
      const through = after + COMMANDS_IN_A_QUERY;
      // The last range is open, so an entry beyond the ledger's cursor is found too.
      found.push(...(await check(client, [after, through < throughSequence ? through : Number.MAX_SAFE_INTEGER])));
      after = through;
    } while (after < throughSequence && found.length < MOST_FINDINGS_OF_A_KIND);
    findings.push(...found.slice(0, MOST_FINDINGS_OF_A_KIND));
  }
  return findings;
}

async function wrongPostings(client: Scope['client'], range: number[]): Promise<Finding[]> {
  return (await find(client, ANY_DIFFERENCE, range)).length === 0 ? [] : find(client, POSTINGS, range);
}

function wrongCommissions(client: Scope['client'], range: number[]): Promise<Finding[]> {
  return find(client, COMMISSIONS, range);
}
