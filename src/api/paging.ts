import type { Range } from '../history/history.js';
import { failure } from './errors.js';
import { LIMITS } from './limits.js';

export const DEFAULT_PAGE_SIZE = 50;
export const DEFAULT_BOOK_DEPTH = 100;

export interface PageArguments {
  readonly first?: number | null;
  readonly after?: string | null;
}

export interface Connection<Node> {
  readonly nodes: readonly Node[];
  readonly edges: readonly { readonly cursor: string; readonly node: Node }[];
  readonly pageInfo: {
    readonly hasNextPage: boolean;
    readonly hasPreviousPage: boolean;
    readonly startCursor: string | null;
    readonly endCursor: string | null;
  };
}

/** An item's place in its list: a number and, where that is not enough, a name. */
export type Place = readonly [number, string?];

/** A page of a list. `fetch` returns up to `take` items from just after a place, in the list's order. */
export async function page<Node>(
  { first, after }: PageArguments,
  placeOf: (node: Node) => Place,
  fetch: (after: Required<Place> | undefined, take: number) => Promise<readonly Node[]>,
): Promise<Connection<Node>> {
  const size = checkSize(first ?? DEFAULT_PAGE_SIZE, 'first', LIMITS.pageSize);
  const found = await fetch(after == null ? undefined : readCursor(after), size + 1);
  const nodes = found.slice(0, size);
  const edges = nodes.map((node) => ({ node, cursor: Buffer.from(placeOf(node).join(' ')).toString('base64url') }));
  const pageInfo = {
    hasNextPage: found.length > size,
    hasPreviousPage: after != null,
    startCursor: edges[0]?.cursor ?? null,
    endCursor: edges.at(-1)?.cursor ?? null,
  };
  return { nodes, edges, pageInfo };
}

/** A page of a list that runs from the highest number down. */
export function newestFirst<Node>(
  args: PageArguments,
  numberOf: (node: Node) => number,
  fetch: (range: Range) => Promise<readonly Node[]>,
): Promise<Connection<Node>> {
  return page(
    args,
    (node) => [numberOf(node)],
    (after, take) => fetch({ direction: 'desc', from: after?.[0], take }),
  );
}

/** A cursor's number as a bound on one of PostgreSQL's 32-bit columns. */
export function asInt(value: number | string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (!/^\d{1,9}$/.test(String(value))) throw badCursor();
  return Number(value);
}

export function checkSize(size: number, name: string, largest: number): number {
  if (size < 0) throw failure('BAD_USER_INPUT', `"${name}" cannot be negative.`);
  if (size > largest) throw failure('PAGE_TOO_LARGE', `"${name}" may be at most ${largest}.`);
  return size;
}

function readCursor(cursor: string): Required<Place> {
  const match = /^(\d{1,14})(?: ([\w./-]{1,32}))?$/.exec(Buffer.from(cursor, 'base64url').toString());
  if (match === null) throw badCursor();
  return [Number(match[1]), match[2] ?? ''];
}

function badCursor(): Error {
  return failure('BAD_USER_INPUT', '"after" is not a cursor of this list.');
}
