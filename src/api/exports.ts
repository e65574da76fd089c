// The ledger as CSV files. Each is fetched a page at a time as the client reads, so its size costs no memory.

import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { type CommissionDay, commissionReport } from '../ledger/commission-report.js';
import type { Entry, Holding } from '../ledger/entries.js';
import { holdingsAt, openStatement, statementEntries } from '../ledger/statements.js';
import { demand } from './access.js';
import type { Context } from './context.js';
import { failure } from './errors.js';
import { idOf } from './ids.js';
import { entryIdOf, required } from './records.js';
import { balanceAt, isOfTrade, money, postedThrough, trialLine } from './resolvers/ledger.js';
import { checkPeriod, filterOf } from './resolvers/shared.js';
import { readDateTime } from './scalars.js';

const ROWS_IN_A_PAGE = 2000;
/** Makes spreadsheets read the file as UTF-8. */
const BYTE_ORDER_MARK = '\uFEFF';

type Row = readonly (string | number)[];
/** Its first page is the header, and everything that can be refused is checked before that. */
type Export = (context: Context, parameters: URLSearchParams) => AsyncGenerator<Row[]>;

export const EXPORTS = new Map<string, Export>([
  ['/exports/statement.csv', statement],
  ['/exports/trial-balance.csv', trialBalance],
  ['/exports/commission.csv', commission],
]);

export async function sendCsv(pages: AsyncGenerator<Row[]>, name: string, response: ServerResponse): Promise<void> {
  const header = await pages.next();
  response.writeHead(200, {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${name}"`,
    'cache-control': 'no-store',
  });
  await pipeline(async function* () {
    yield BYTE_ORDER_MARK + lines(header.done ? [] : header.value);
    for await (const rows of pages) yield lines(rows);
  }, response);
}

async function* statement(context: Context, parameters: URLSearchParams): AsyncGenerator<Row[]> {
  demand(context, 'READ');
  const { pool } = context.services.database;
  const asset = parameters.get('asset') ?? '';
  const account = await context.read(() => context.account(idOf(parameters.get('accountId') ?? '')));
  if (account === null) throw failure('NOT_FOUND', 'Give "accountId": there is no such account.');
  if (!(await context.read((state) => state.assets.has(asset))))
    throw failure('NOT_FOUND', 'Give "asset": there is no such asset.');
  const { fromMs, toMs } = periodIn(parameters);
  const period = await openStatement(pool, account.id, asset, { fromMs, toMs });
  const subject = [account.id, text(account.name), text(asset)];

  const balanceRow = async (kind: string, timeMs: number | null, sequence: number): Promise<Row[]> => {
    const time = timeMs === null ? '' : new Date(timeMs).toISOString();
    return [[time, '', ...subject, kind, '', await balanceAt(context, period, sequence), '', '', '']];
  };
  const entryRow = async (entry: Entry): Promise<Row> => {
    const movement = isOfTrade(entry) ? null : await required(context.services.records.movement(entry.causeId));
    return [
      ...[new Date(entry.occurredAtMs).toISOString(), text(entryIdOf(entry)), ...subject, entry.kind],
      ...[money(context, asset, entry.amountUnits), money(context, asset, entry.balanceAfterUnits)],
      ...(movement ? ['', movement.id, text(movement.reason ?? movement.destination ?? '')] : [entry.causeId, '', '']),
    ];
  };

  yield [['time,entry_id,account_id,account_name,asset,kind,amount,balance,trade_id,movement_id,note']];
  yield await balanceRow('OPENING_BALANCE', fromMs, period.afterSequence);
  for await (const entries of inPages<Entry>((last) => statementEntries(pool, period, last, ROWS_IN_A_PAGE))) {
    yield await Promise.all(entries.map(entryRow));
  }
  yield await balanceRow('CLOSING_BALANCE', toMs, period.throughSequence);
}

async function* trialBalance(context: Context, parameters: URLSearchParams): AsyncGenerator<Row[]> {
  demand(context, 'ADMIN');
  const sequence = await postedThrough(context, timeIn(parameters, 'at'));
  const { pool } = context.services.database;
  yield [['account_id,account_name,user_id,asset,debit,credit']];
  for await (const holdings of inPages<Holding>((after) =>
    holdingsAt(pool, sequence, { after, take: ROWS_IN_A_PAGE }),
  )) {
    yield holdings
      .map((holding) => trialLine(context, holding))
      .map(({ account, asset, debit, credit }) => [
        account.id,
        text(account.name),
        account.ownerId,
        text(asset.code),
        debit,
        credit,
      ]);
  }
}

async function* commission(context: Context, parameters: URLSearchParams): AsyncGenerator<Row[]> {
  demand(context, 'ADMIN');
  const query = { ...periodIn(parameters), market: filterOf(parameters.get('market')) };
  const { prisma } = context.services.database;
  yield [['day,market,asset,charged,rebated,earned,trade_count']];
  for await (const days of inPages<CommissionDay>((last) => commissionReport(prisma, query, last, ROWS_IN_A_PAGE))) {
    yield days.map(({ dayMs, market, asset, chargedUnits, rebatedUnits, tradeCount }) => [
      ...[new Date(dayMs).toISOString().slice(0, 10), text(market), text(asset)],
      ...[chargedUnits, rebatedUnits, chargedUnits - rebatedUnits].map((units) => money(context, asset, units)),
      tradeCount,
    ]);
  }
}

async function* inPages<Item>(fetch: (last: Item | undefined) => Promise<Item[]>): AsyncGenerator<Item[]> {
  for (let items = await fetch(undefined); items.length > 0; items = await fetch(items.at(-1))) yield items;
}

function timeIn(parameters: URLSearchParams, name: string): number | null {
  return parameters.has(name) ? readDateTime(parameters.get(name)) : null;
}

function periodIn(parameters: URLSearchParams): ReturnType<typeof checkPeriod> {
  return checkPeriod({ from: timeIn(parameters, 'from'), to: timeIn(parameters, 'to') });
}

/** A spreadsheet takes text that does not start with a letter for a formula, a number or a date, unless it has a mark. */
function text(value: string): string {
  const marked = value === '' || /^\p{L}/u.test(value) ? value : `'${value}`;
  return /[",;]/.test(marked) ? `"${marked.replaceAll('"', '""')}"` : marked;
}

function lines(rows: readonly Row[]): string {
  return rows.map((row) => `${row.join(',')}\r\n`).join('');
}
