// What the auditor is given. All of it came through the public API; none of it comes from Evenbook's code or tables.

export interface Trade {
  id: string;
  sequence: number;
  price: string;
  quantity: string;
}

export interface Fill {
  id: string;
  sequence: number;
  price: string;
  quantity: string;
  commission: string;
  order: { id: string; side: 'BUY' | 'SELL'; market: { symbol: string } };
}

export interface Order {
  id: string;
  clientOrderId: string;
  side: 'BUY' | 'SELL';
  market: { symbol: string };
  status: string;
  price: string;
  quantity: string;
  filledQuantity: string;
}

export interface Movement {
  id: string;
  asset: { code: string };
  amount: string;
}

export interface Level {
  price: string;
  quantity: string;
}

export const TRADE = 'id sequence price quantity';
export const FILL = 'id sequence price quantity commission order { id side market { symbol } }';
export const ORDER = 'id clientOrderId side market { symbol } status price quantity filledQuantity';
export const MOVEMENT = 'id asset { code } amount';

/** Every market is named after its base asset, and priced in this one. */
export const QUOTE = 'USD';
export const DECIMALS = 3;

export interface AccountEvidence {
  readonly id: string;
  /** While the faults went on. */
  readonly seen: {
    /** Every answer that showed an order, whether to placing it, repeating that, or cancelling it. */
    orders: Order[];
    /** The client order ids of requests that were refused, or told that nothing was changed, and never sent again. */
    refusedIds: string[];
    deposits: Movement[];
    /** From one subscription, resumed whenever it broke. */
    fills: Fill[];
  };
  /** Read at the end. */
  readonly final: {
    orders: Order[];
    fills: Fill[];
    deposits: Movement[];
    liveBalances: Record<string, string>;
    ledgerBalances: Record<string, string>;
  };
}

export interface MarketEvidence {
  readonly symbol: string;
  /** From one subscription, resumed whenever it broke. */
  readonly seen: { trades: Trade[] };
  readonly final: { trades: Trade[]; bids: Level[]; asks: Level[] };
}

export interface Evidence {
  readonly accounts: AccountEvidence[];
  readonly markets: MarketEvidence[];
  /** The scheduled ones, and a full one at the end. */
  readonly reconciliations: { id: string; balanced: boolean }[];
  /** Errors that no client should ever get, and processes that ended by themselves. */
  readonly surprises: string[];
}
