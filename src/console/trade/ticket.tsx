import { type ReactNode, type SubmitEvent, useEffect, useRef, useState } from 'react';
import { OpenAccount } from '../funds/funds-forms.js';
import { useBalances } from '../funds/use-balances.js';
import { accepted } from '../data/failure.js';
import { useConnection } from '../data/hooks.js';
import { money } from '../format/figures.js';
import { accountLabel, wordsOf } from '../format/words.js';
import { type MarketRulesFragment, type OrderType, PlaceOrderDocument, type Side } from '../generated/operations.js';
import { useSession } from '../shell/session.js';
import { SignInButton } from '../shell/sign-in.js';
import { Check, Choice, DecimalField, FaultyField, Field, Select } from '../ui/fields.js';
import { Facts, Panel } from '../ui/layout.js';
import { notify } from '../ui/notices.js';
import { Empty } from '../ui/states.js';
import { useSubmission } from '../ui/submission.js';
import { Values } from '../ui/values.js';
import { draftOf, orderOf } from './order-draft.js';
import { outcomeOf } from './order-words.js';
import { Cost, usePreview } from './preview.js';

const SIDES = [
  ['BUY', 'Buy'],
  ['SELL', 'Sell'],
] as const;
const TYPES = (['LIMIT', 'MARKET', 'STOP_LIMIT', 'STOP_MARKET'] as const).map((type) => [type, wordsOf(type)] as const);
const TIMES_IN_FORCE = [
  ['GTC', 'Good till cancelled'],
  ['IOC', 'Immediate or cancel'],
  ['FOK', 'Fill or kill'],
] as const;

interface TicketProps {
  readonly market: MarketRulesFragment;
  readonly price: string;
  readonly onPrice: (price: string) => void;
}

export function Ticket(props: TicketProps): ReactNode {
  const { user, account, may } = useSession();
  return (
    <Panel title="New order" className="ticket" actions={account && <small>{accountLabel(account)}</small>}>
      {!user ? (
        <Empty>
          Sign in to trade. <SignInButton />
        </Empty>
      ) : !may('TRADE') ? (
        <Empty>This key may not trade.</Empty>
      ) : !account ? (
        <Empty>You have no account yet. {may('TRANSFER') && <OpenAccount />}</Empty>
      ) : (
        <OrderForm {...props} accountId={account.id} />
      )}
    </Panel>
  );
}

function OrderForm({ market, price, onPrice, accountId }: TicketProps & { accountId: string }): ReactNode {
  const api = useConnection();
  const { may } = useSession();
  const form = useRef<HTMLFormElement>(null);
  const [side, setSide] = useState<Side>('BUY');
  const [type, setType] = useState<OrderType>('LIMIT');
  const [quantity, setQuantity] = useState('');
  const [edits, setEdits] = useState(0);
  const [draft, setDraft] = useState<ReturnType<typeof draftOf>>(null);
  const { isBusy, failure, clearFailure, submit } = useSubmission();
  const subject = { accountId, market: market.symbol, side, type };

  // Read after drawing, because the type decides which fields there are.
  useEffect(() => {
    if (form.current) setDraft(draftOf(subject, new Values(form.current)));
    clearFailure();
  }, [accountId, side, type, price, quantity, edits]);

  const { preview, refusal } = usePreview(may('READ') ? draft : null);
  const problem = failure ?? refusal;
  const spent = side === 'BUY' ? market.quote : market.base;
  const balances = useBalances(may('READ') ? accountId : null).data?.balances;
  const available = balances && (balances.find(({ asset }) => asset.code === spent.code)?.available ?? '0');

  function place(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const values = new Values(event.currentTarget);
    void submit(async (clientOrderId) => {
      const input = { ...orderOf(subject, values), clientOrderId };
      const { order } = accepted((await api.request(PlaceOrderDocument, { input })).placeOrder);
      if (order) notify(outcomeOf(order), order.status === 'CANCELLED' ? 'bad' : 'good');
      setQuantity('');
    });
  }

  const [base, quote] = [market.base.code, market.quote.code];
  const hasLimit = type.endsWith('LIMIT');
  const isStop = type.startsWith('STOP');
  return (
    <form className="form" ref={form} onChange={() => setEdits(edits + 1)} onSubmit={place}>
      <FaultyField value={problem?.field ?? null}>
        <Choice label="Side" look="sides" options={SIDES} value={side} onChange={setSide} />
        <Select
          label="Type"
          options={TYPES}
          value={type}
          onChange={({ target }) => setType(target.value as OrderType)}
        />
        {type !== 'MARKET' && (
          <div className="side-by-side">
            {isStop && <DecimalField name="stopPrice" label="Stop price" unit={quote} />}
            {hasLimit && (
              <DecimalField
                name="price"
                label="Price"
                unit={quote}
                required
                value={price}
                onChange={({ target }) => onPrice(target.value)}
              />
            )}
          </div>
        )}
        <DecimalField
          name="quantity"
          label="Quantity"
          unit={base}
          required
          value={quantity}
          onChange={({ target }) => setQuantity(target.value)}
        />
        <details>
          <summary>More options</summary>
          <div className="form">
            {hasLimit && <Select name="timeInForce" label="Time in force" options={TIMES_IN_FORCE} />}
            {hasLimit && <DecimalField name="displayQuantity" label="Iceberg: show at most" unit={base} />}
            {!hasLimit && <DecimalField name="maxSlippage" label="Slippage limit" unit="%" />}
            {isStop && <DecimalField name="trailingOffset" label="Trail by" unit={quote} />}
            {type !== 'MARKET' && <Field name="expiresAt" label="Expires (UTC)" type="datetime-local" />}
            {hasLimit && <Check name="postOnly" label="Post only" />}
          </div>
        </details>
      </FaultyField>
      <div className="form outlay">
        <div className="preview">
          {available && <Facts of={{ Available: `${money(available, spent)} ${spent.code}` }} />}
          {may('READ') && <Cost market={market} side={side} preview={preview} />}
        </div>
        {problem && (
          <p className="refusal" role="alert">
            {problem.message}
          </p>
        )}
        <button className={`solid ${side.toLowerCase()}`} aria-disabled={isBusy}>
          {wordsOf(side)} {base}
        </button>
      </div>
    </form>
  );
}
