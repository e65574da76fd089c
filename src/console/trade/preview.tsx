import type { ReactNode } from 'react';
import { Failure } from '../data/failure.js';
import { useAnswer, useSettled } from '../data/hooks.js';
import { money, NOTHING, quantity } from '../format/figures.js';
import { type MarketGridFragment, PreviewDocument, type PreviewQuery, type Side } from '../generated/operations.js';
import { Facts } from '../ui/layout.js';
import type { Draft } from './order-draft.js';

type Preview = PreviewQuery['previewOrder']['preview'];

/** The exchange's own figures for the draft, asked for again as the book moves. Never those of an earlier draft. */
export function usePreview(draft: Draft): {
  preview?: Preview;
  refusal?: { message: string; field?: string | null } | null;
} {
  const text = JSON.stringify(draft);
  const isSettled = useSettled(text) === text;
  const variables = isSettled && draft && !(draft instanceof Failure) ? { input: draft } : null;
  const { data, error } = useAnswer(PreviewDocument, variables, { everyMs: 1500 });
  if (draft instanceof Failure) return { refusal: draft };
  return error ? { refusal: error } : { preview: data?.previewOrder.preview, refusal: data?.previewOrder.error };
}

export function Cost({
  market,
  side,
  preview,
}: {
  market: MarketGridFragment;
  side: Side;
  preview: Preview;
}): ReactNode {
  const inQuote = (amount: string | undefined): string =>
    amount ? `${money(amount, market.quote)} ${market.quote.code}` : NOTHING;
  const isRebate = preview?.commission.startsWith('-');
  return (
    <Facts
      of={{
        'Trades at once': preview ? `${quantity(preview.immediateQuantity, market)} ${market.base.code}` : NOTHING,
        Value: inQuote(preview?.value),
        [isRebate ? 'Rebate' : 'Commission']: inQuote(preview?.commission.replace('-', '')),
        [side === 'BUY' ? 'You pay' : 'You receive']: <strong>{inQuote(preview?.total)}</strong>,
      }}
    />
  );
}
