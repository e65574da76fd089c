import { isBetter, type Level, type Levels, type Side, SIDES } from '../book.js';
import type { Row, Table } from './table.js';

/** Evenbook's name for a column, to the name that a file uses: `{ turnover: 'Amt', bid_price_1: 'BP' }`. */
export type ColumnMapping = Readonly<Record<string, string>>;

/** Each field with its usual names, separated by spaces, the likeliest first. */
export type ColumnNames<Field extends string> = Readonly<Record<Field, string>>;

export const INSTRUMENT_NAMES =
  'symbol instrumentid securityid instruid ticker contract code windcode 合约代码 证券代码 股票代码 合约 代码';

const LEVEL_NAME =
  /^(?:(bids?|buy|b|申?买入?)|asks?|sell|offer|a|s|申?卖出?)(\d*)(?:(price|prc|px|p|价格?)|(volume|vol|v|quantity|(?:order)?qty|q|size|sz|amount|数?量))?(\d*)$/;
const CHINESE_DIGITS = '一二三四五六七八九十';

function normalise(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\(.*\)|[\s_.\-[\]]/g, '');
}

function indexOf(table: Table, name: string): number | undefined {
  const names = (table.header ?? []).map(normalise);
  const index = names.indexOf(normalise(name));
  if (index === names.lastIndexOf(normalise(name))) return index < 0 ? undefined : index;
  throw new Error(`${table.name}: two columns are called ${table.header?.[index]}; rename one`);
}

function mappedIndex(table: Table, field: string, name: string): number {
  const exact = table.header?.indexOf(name) ?? -1;
  const index = exact < 0 ? indexOf(table, name) : exact;
  if (index === undefined) throw new Error(`${table.name}: there is no column ${name} to read ${field} from`);
  return index;
}

export function hasColumns(table: Table, ...usualNames: string[]): boolean {
  return usualNames.every((names) => names.split(' ').some((name) => indexOf(table, name) !== undefined));
}

export function findColumns<Field extends string>(
  table: Table,
  names: ColumnNames<Field>,
  mapping: ColumnMapping = {},
): Partial<Record<Field, number>> {
  const columns: Partial<Record<Field, number>> = {};
  for (const field of Object.keys(names) as Field[]) {
    const mapped = mapping[field];
    if (mapped !== undefined) columns[field] = mappedIndex(table, field, mapped);
    else
      for (const name of [...names[field].split(' '), field].filter(Boolean)) columns[field] ??= indexOf(table, name);
  }
  return columns;
}

export function missingColumns(table: Table, missing: readonly string[], advice: string): Error {
  const found = table.header ? `Its columns are ${table.header.slice(0, 20).join(', ')}` : 'It has no header';
  const more = (table.header?.length ?? 0) > 20 ? ' and more' : '';
  return new Error(`${table.name}: missing columns: ${missing.join(', ')}. ${found}${more}. ${advice}`);
}

export function requireColumns<Field extends string>(
  table: Table,
  names: ColumnNames<Field>,
  mapping: ColumnMapping = {},
): Record<Field, number> {
  const columns = findColumns(table, names, mapping);
  const missing = (Object.keys(names) as Field[]).filter((field) => columns[field] === undefined);
  if (missing.length > 0) throw missingColumns(table, missing, `Name one with --column ${missing[0]}=NAME.`);
  return columns as Record<Field, number>;
}

/** The side, measure and level that a name such as BidPrice1, bid_px_00, bids[0].amount or 买一量 stands for. */
function parseLevelName(name: string) {
  const numbered = normalise(name).replace(/[一二三四五六七八九十]/, (digit) => `${CHINESE_DIGITS.indexOf(digit) + 1}`);
  const match = LEVEL_NAME.exec(numbered.replace(/^best/, ''));
  if (!match) return undefined;
  const [, bid, before, price, quantity, after] = match;
  const level = before || after;
  if (!price && !quantity && !level && !/^(best)?(bid|ask)$/.test(numbered)) return undefined;
  return { side: bid ? 'bid' : 'ask', measure: quantity ? 'quantity' : 'price', level: level ? Number(level) : null };
}

export function isLevelField(field: string): boolean {
  return /^(bid|ask)_(price|quantity)_[1-9]\d*$/.test(field);
}

/** Finds a book's columns by name, in any order, and reads its levels from a row. */
export class LevelColumns {
  /** Evenbook's names of the columns that a book needs and the table lacks. */
  readonly missing: string[] = [];
  private readonly pairs: Record<Side, { price: number; quantity: number }[]> = { bid: [], ask: [] };

  constructor(table: Table, mapping: ColumnMapping = {}) {
    const parsed = (table.header ?? []).map(parseLevelName);
    const levels = parsed.map((name) => name?.level ?? Infinity);
    const firstLevel = levels.includes(0) ? 0 : 1;
    const numbered = levels.some(Number.isFinite);
    const find = (side: Side, measure: string, depth: number) => {
      const field = `${side}_${measure}_${depth + 1}`;
      const mapped = mapping[field];
      if (mapped !== undefined) return mappedIndex(table, field, mapped);
      const wanted = numbered || depth > 0 ? firstLevel + depth : null;
      const [index, rival] = parsed.flatMap((name, column) =>
        name?.side === side && name.measure === measure && name.level === wanted ? [column] : [],
      );
      if (index === undefined || rival === undefined) return index;
      const both = `${table.header?.[index]} and ${table.header?.[rival]}`;
      throw new Error(`${table.name}: both ${both} could be ${field}. Choose with --column ${field}=NAME.`);
    };
    for (const side of SIDES) {
      for (let depth = 0; ; depth++) {
        const [price, quantity] = [find(side, 'price', depth), find(side, 'quantity', depth)];
        if (price === undefined && quantity === undefined && depth > 0) break;
        if (price === undefined) this.missing.push(`${side}_price_${depth + 1}`);
        if (quantity === undefined) this.missing.push(`${side}_quantity_${depth + 1}`);
        if (price === undefined || quantity === undefined) break;
        this.pairs[side].push({ price, quantity });
      }
    }
  }

  get depth(): number {
    return Math.min(this.pairs.bid.length, this.pairs.ask.length);
  }

  read(row: Row, priceAt = (column: number) => row.optionalNumber(column)): Levels {
    const levels: Record<Side, Level[]> = { bid: [], ask: [] };
    for (const side of SIDES) {
      for (const columns of this.pairs[side]) {
        const price = priceAt(columns.price);
        const isBlank = price === undefined && !/\d/.test(row.text(columns.price));
        if (isBlank && row.optionalNumber(columns.quantity))
          throw row.invalid(columns.price, 'a price, beside a quantity');
        const quantity = price ? row.quantity(columns.quantity) : 0;
        if (!price || quantity === 0) continue;
        const previous = levels[side].at(-1);
        if (previous && !isBetter(side, previous.price, price)) {
          throw row.error(`the ${side} prices are out of order: ${price} comes after ${previous.price}`);
        }
        levels[side].push({ price, quantity });
      }
    }
    return levels;
  }
}
