/** The tabs that GraphiQL starts with, ready to run on this exchange. */
export function examplesFor(market: string, accountId: string | undefined, isAdmin: boolean): { query: string }[] {
  const open = [
    `# Ctrl-Enter runs an operation.
# Requests carry the key that you signed in with.
query Book {
  market(symbol: "${market}") {
    ticker { lastPrice volume }
    book(depth: 5) {
      bids { price quantity }
      asks { price quantity }
    }
  }
}`,
    `subscription Trades {
  trades(market: "${market}") {
    sequence
    takerSide
    price
    quantity
    executedAt
  }
}`,
  ];
  const own = [
    `query Balances {
  account(id: "${accountId}") {
    name
    balances { asset { code } total held available }
  }
}`,
    `# This places a real order, and cancels what cannot trade at once.
mutation PlaceOrder {
  placeOrder(input: {
    accountId: "${accountId}", market: "${market}"
    side: BUY, price: "1", quantity: "1", timeInForce: IOC
  }) {
    order { id status endReason }
    fills { price quantity commission }
    error { code message field }
  }
}`,
  ];
  const admin = `mutation Reconcile {
  reconcile {
    reconciliation {
      balanced
      totals { asset { code } sum }
      discrepancies { nodes { kind message } }
    }
  }
}`;
  return [...open, ...(accountId ? own : []), ...(isAdmin ? [admin] : [])].map((query) => ({ query: `${query}\n` }));
}
