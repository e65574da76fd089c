/** One account's live holding of one asset, in the asset's smallest unit. */
export class Balance {
  total = 0n;
  /** The part of the total that open orders and pending withdrawals may need. */
  held = 0n;
  isChanged = false;

  constructor(
    readonly accountId: number,
    readonly asset: string,
  ) {}
}

/** One account's balances. */
export class Wallet {
  readonly balances = new Map<string, Balance>();

  constructor(readonly accountId: number) {}

  available(asset: string): bigint {
    const balance = this.balances.get(asset);
    return balance === undefined ? 0n : balance.total - balance.held;
  }

  balanceOf(asset: string): Balance {
    let balance = this.balances.get(asset);
    if (balance === undefined) this.balances.set(asset, (balance = new Balance(this.accountId, asset)));
    return balance;
  }
}

/** Changes balances and remembers which. Nothing here can fail: callers check `available` first. */
export class Funds {
  private changed: Balance[] = [];

  /** The only way that a total changes, so each asset always sums to zero. */
  move(from: Wallet, to: Wallet, asset: string, units: bigint): void {
    if (units === 0n) return;
    this.change(from.balanceOf(asset)).total -= units;
    this.change(to.balanceOf(asset)).total += units;
  }

  /** A negative amount releases. */
  hold(balance: Balance, units: bigint): void {
    this.change(balance).held += units;
  }

  takeChanged(): Balance[] {
    const { changed } = this;
    this.changed = [];
    for (const balance of changed) balance.isChanged = false;
    return changed;
  }

  private change(balance: Balance): Balance {
    if (!balance.isChanged) {
      balance.isChanged = true;
      this.changed.push(balance);
    }
    return balance;
  }
}
