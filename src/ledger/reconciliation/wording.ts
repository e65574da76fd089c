import { formatUnits } from '../../decimal/decimal.js';
import type { Finding } from './finding.js';

/** Says what is wrong: the account, the asset, both figures and, where it is known, the first posting at fault. */
export function describeFinding(finding: Finding, decimals: number): string {
  const { kind, accountId, asset, subject, journalSequence, line } = finding;
  const [expected, actual] = [finding.expected, finding.actual].map(
    (units) => `${formatUnits(BigInt(units ?? 0), decimals)} ${asset}`,
  );
  const account = `Account ${accountId}`;
  const place = line == null ? `command ${journalSequence}` : `entry ${journalSequence}-${line}`;
  const origin = journalSequence == null ? '' : ` The first posting at fault is ${place}.`;

  switch (kind) {
    case 'ASSET_SUM':
      return `The balances of ${asset} sum to ${actual}, not to zero.`;
    case 'STORED_BALANCE':
      return `${account} has a stored balance of ${actual}, but its entries sum to ${expected}.${origin}`;
    case 'RUNNING_BALANCE':
      return `${account} has a balance of ${actual} after ${place}, but its entries up to there sum to ${expected}.`;
    case 'LIVE_BALANCE':
      return `${account} has ${actual} in the ledger, but ${expected} in the engine.${origin}`;
    case 'HOLD':
      return `${account} holds ${actual}, but its open orders and pending withdrawals need ${expected}.`;
    case 'POSTING':
      return expected === actual
        ? `${account} has the wrong number of entries for ${subject}, at ${place}, though they sum to ${actual}.`
        : `${account} was posted ${actual} for ${subject}, at ${place}, but ${expected} is due.`;
    case 'COMMISSION':
      return `${account} paid ${actual} of commission on ${subject}, at ${place}, but ${
        finding.expected === null ? 'its order is missing' : `its order's terms give ${expected}`
      }.`;
    case 'NEGATIVE_BALANCE':
      return `${account} has a negative ${subject} of ${actual}.${origin}`;
    case 'POSTING_STOPPED':
      return subject ?? '';
  }
}
