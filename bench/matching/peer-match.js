// What `evenbook match` does, as one would write it with readline and nodejs-order-book.

import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { OrderBook } from 'nodejs-order-book';

const book = new OrderBook();
let output = '';
let tradeId = 0;

function printTrades({ done, partial, partialQuantityProcessed }, takerId) {
  const print = ({ id, side, price }, size) => {
    if (id !== takerId)
      output += `T,${++tradeId},${side[0].toUpperCase()},${id},${takerId},${size},${price.toFixed(2)}\n`;
  };
  for (const order of done) print(order, order.size);
  if (partial) print(partial, partialQuantityProcessed);
}

createInterface({ input: createReadStream(process.argv[2]) })
  .on('line', (line) => {
    const [letter, id, ...rest] = line.split(',');
    if (letter === 'C') {
      if (book.cancel(id)) output += `X,${id}\n`;
    } else if (letter === 'M') {
      printTrades(book.modify(id, { size: Number(rest[0]), price: Number(rest[1]) }), id);
    } else {
      const [side, size, price, timeInForce = 'GTC'] = rest;
      const order = { id, side: side === 'B' ? 'buy' : 'sell', size: Number(size), price: Number(price), timeInForce };
      const result = book.limit(order);
      printTrades(result, id);
      if (timeInForce !== 'GTC' && result.quantityLeft > 0) output += `X,${id}\n`;
    }
    if (output.length < 1 << 16) return;
    process.stdout.write(output);
    output = '';
  })
  .on('close', () => process.stdout.write(output));
