import { multiplyDecimals } from '../../decimal/decimal.js';
import type { OrderRequest } from '../../exchange/commands.js';
import type { Side } from '../../exchange/events.js';
import type { Venue } from '../../journal/venue.js';
import type { DemoMarket } from './markets.js';
import { type Demo, DEMO_ACTOR as actor } from './seed.js';

const QUOTES_ON_A_SIDE = 20;
const FARTHEST_QUOTE_TICKS = 60;
const STEP_TICKS = 3;
const PULL_HOME = 0.0002;
const CHANCE_OF_A_TRADE = 0.6;

/** Quotes around a price that wanders, and has another account trade with the quotes now and then. */
export class MarketMaker {
  private fairTicks: number | undefined;

  constructor(
    private readonly venue: Venue,
    private readonly market: DemoMarket,
    private readonly demo: Demo,
  ) {}

  async step(): Promise<void> {
    const { symbol, homeTicks } = this.market;
    const { lastPriceTicks, quotes } = await this.venue.replica.read((state) => ({
      lastPriceTicks: state.market(symbol).lastPriceTicks,
      quotes: [...state.account(this.demo.makerAccountId).openOrders()]
        .filter(({ market }) => market.listing.symbol === symbol)
        .map(({ id, side, priceTicks }) => ({ id, side, priceTicks })),
    }));
    const before = this.fairTicks ?? lastPriceTicks ?? homeTicks;
    const fairTicks = (this.fairTicks =
      before + (Math.random() * 2 - 1) * STEP_TICKS + (homeTicks - before) * PULL_HOME);

    const sent: Promise<unknown>[] = [];
    const kept = { BUY: 0, SELL: 0 };
    for (const { id: orderId, side, priceTicks } of quotes) {
      const distanceTicks = side === 'BUY' ? fairTicks - priceTicks : priceTicks - fairTicks;
      if (distanceTicks > 0 && distanceTicks <= FARTHEST_QUOTE_TICKS && Math.random() > 0.05) kept[side]++;
      else sent.push(this.venue.submit({ command: { kind: 'cancelOrder', actor, orderId } }));
    }
    for (const side of ['BUY', 'SELL'] as const) {
      for (let count = kept[side]; count < QUOTES_ON_A_SIDE; count++) sent.push(this.quote(side, fairTicks));
    }
    if (Math.random() < CHANCE_OF_A_TRADE) {
      const side = Math.random() < 0.5 ? 'BUY' : 'SELL';
      sent.push(this.place({ accountId: this.demo.takerAccountId, side, type: 'MARKET' }, 0.5));
    }
    await Promise.all(sent);
  }

  private quote(side: Side, fairTicks: number): Promise<unknown> {
    const distanceTicks = 1 + Math.random() ** 2 * (FARTHEST_QUOTE_TICKS - 10);
    const ticks = Math.max(1, Math.round(side === 'BUY' ? fairTicks - distanceTicks : fairTicks + distanceTicks));
    const price = multiplyDecimals({ units: BigInt(ticks), scale: 0 }, this.market.tickSize);
    return this.place({ accountId: this.demo.makerAccountId, side, type: 'LIMIT', price }, 2);
  }

  private place(
    terms: Pick<OrderRequest, 'accountId' | 'side' | 'type' | 'price'>,
    largestShare: number,
  ): Promise<unknown> {
    const { symbol: market, usualLots, lotSize } = this.market;
    const lots = 1 + Math.floor(Math.random() * usualLots * largestShare);
    const quantity = multiplyDecimals({ units: BigInt(lots), scale: 0 }, lotSize);
    const order: OrderRequest = { ...terms, market, quantity, selfTradePrevention: 'CANCEL_MAKER' };
    return this.venue.submit({ command: { kind: 'placeOrder', actor, order } });
  }
}
