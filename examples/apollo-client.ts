// A plain Apollo Client app, with nothing of Evenbook's: shows an account's balances, then its fills until Ctrl-C.
//   EVENBOOK_KEY=... npx tsx examples/apollo-client.ts
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache, type TypedDocumentNode } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';

const { EVENBOOK_URL: url = 'http://127.0.0.1:4000', EVENBOOK_KEY: key } = process.env;
const credentials = { authorization: `Bearer ${key}` };

const socket = createClient({
  url: `${url.replace('http', 'ws')}/graphql`,
  connectionParams: credentials,
  webSocketImpl: WebSocket,
});
const client = new ApolloClient({
  cache: new InMemoryCache(),
  link: ApolloLink.split(
    ({ operationType }) => operationType === 'subscription',
    new GraphQLWsLink(socket),
    new HttpLink({ uri: `${url}/graphql`, headers: credentials }),
  ),
});

interface Account {
  id: string;
  lastFillSequence: number;
  balances: { asset: { code: string }; available: string }[];
}

const ACCOUNT: TypedDocumentNode<{ viewer: { name: string; accounts: { nodes: Account[] } } }> = gql`
  query {
    viewer {
      id
      name
      accounts(first: 1) {
        nodes {
          id
          lastFillSequence
          balances {
            asset {
              code
            }
            available
          }
        }
      }
    }
  }
`;

const FILLS: TypedDocumentNode<{
  fills: { sequence: number; price: string; quantity: string; order: { side: string; status: string } };
}> = gql`
  subscription ($accountId: ID!, $after: Sequence) {
    fills(accountId: $accountId, after: $after) {
      id
      sequence
      price
      quantity
      order {
        id
        side
        status
      }
    }
  }
`;

const { data } = await client.query({ query: ACCOUNT });
const account = data?.viewer.accounts.nodes[0];
if (account === undefined) throw new Error('The key reaches no account.');
for (const { asset, available } of account.balances) console.log(`${available} ${asset.code} available`);

let seen = account.lastFillSequence;
client.subscribe({ query: FILLS, variables: { accountId: account.id, after: seen } }).subscribe(({ data, error }) => {
  if (error) throw error;
  // After a reconnect graphql-ws subscribes with the same `after`, so nothing is missed and repeats must be dropped.
  if (data === undefined || data.fills.sequence <= seen) return;
  const { sequence, price, quantity, order } = data.fills;
  seen = sequence;
  console.log(`Fill ${sequence}: ${order.side} ${quantity} at ${price}, order ${order.status}`);
});
