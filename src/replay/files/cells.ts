export type DecimalMark = '.' | ',' | 'unknown';

const DELIMITERS = [',', ';', '\t', '|'];
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const POINT_NUMBER = /^[-+]?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?([eE][-+]?\d+)?$/;
const COMMA_NUMBER = /^[-+]?(\d{1,3}(\.\d{3})+|\d+)(,\d+)?([eE][-+]?\d+)?$/;
const EITHER_WAY = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const SPACED_THOUSANDS = /(?<=^[-+]?\d{1,3}(?:[\s']\d{3})*)[\s'](?=\d{3}(?!\d))/g;

/** Splits one line, honouring quotes. Null when a quote is left open. */
export function splitCells(line: string, delimiter: string): string[] | null {
  if (!line.includes('"')) return line.split(delimiter);
  const cells: string[] = [];
  let open: string | undefined;
  for (const part of line.split(delimiter)) {
    const cell = open === undefined ? part : open + delimiter + part;
    const quoted = cell.trimStart().startsWith('"');
    open = quoted && cell.split('"').length % 2 === 0 ? cell : undefined;
    if (open === undefined) cells.push(quoted ? cell.replace(/^\s*"|"\s*$/g, '').replaceAll('""', '"') : cell);
  }
  return open === undefined ? cells : null;
}

/** The delimiter that gives most lines the same number of cells. A decimal comma splits a header differently. */
export function findDelimiter(lines: readonly string[]): string {
  const scores = DELIMITERS.map((delimiter) => {
    const widths = lines.map((line) => splitCells(line, delimiter)?.length ?? 1).filter((width) => width > 1);
    const widest = Math.max(
      0,
      ...widths.map((width) => widths.filter((other) => other === width).length * (width - 1)),
    );
    return { delimiter, score: widest };
  });
  return scores.reduce((best, next) => (next.score >= best.score && next.score > 0 ? next : best)).delimiter;
}

/** Decides from the numbers that can be read only one way. */
export function findDecimalMark(cells: readonly string[]): DecimalMark {
  const clear = cells.map((cell) => cell.trim().replace(SPACED_THOUSANDS, '')).filter((cell) => !EITHER_WAY.test(cell));
  const point = clear.some((cell) => POINT_NUMBER.test(cell) && !COMMA_NUMBER.test(cell));
  const comma = clear.some((cell) => COMMA_NUMBER.test(cell) && !POINT_NUMBER.test(cell));
  return point === comma ? 'unknown' : point ? '.' : ',';
}

/** NaN for what is no number, and for "1,234" in a file that has not shown what its commas mean. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (mark !== ',' && NUMBER.test(text)) return Number(text);
  const plain = text.replace(SPACED_THOUSANDS, '').replace('\u2212', '-');
  if (mark === 'unknown' && EITHER_WAY.test(plain)) return NaN;
  if (mark !== ',' && POINT_NUMBER.test(plain)) return Number(plain.replaceAll(',', ''));
  if (mark !== '.' && COMMA_NUMBER.test(plain)) return Number(plain.replaceAll('.', '').replace(',', '.'));
  return NaN;
}

export function isAmbiguousNumber(text: string): boolean {
  return EITHER_WAY.test(text);
}
