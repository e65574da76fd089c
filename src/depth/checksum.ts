export const CHECKSUM_LEVELS = 10;

interface Level {
  readonly price: string;
  readonly quantity: string;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/**
 * The signed CRC-32 of `price:quantity,...|price:quantity,...`: the best ten bids and asks, as the API prints them.
 * Written out because browsers have no CRC, and the server and the client must agree.
 */
export function depthChecksum(bids: readonly Level[], asks: readonly Level[]): number {
  const text = `${describe(bids)}|${describe(asks)}`;
  let crc = -1;
  for (let index = 0; index < text.length; index++) {
    crc = (CRC_TABLE[(crc ^ text.charCodeAt(index)) & 0xff] ?? 0) ^ (crc >>> 8);
  }
  return ~crc;
}

function describe(levels: readonly Level[]): string {
  return levels
    .slice(0, CHECKSUM_LEVELS)
    .map(({ price, quantity }) => `${price}:${quantity}`)
    .join(',');
}
