import { type Command, InvalidArgumentError, Option } from 'commander';

type Columns = Record<string, string>;

/** A parser for a flag whose value is a number that passes a test. */
export function numberFlag(isValid: (value: number) => boolean, expected: string): (text: string) => number {
  return (text) => {
    if (text.trim() === '' || !isValid(Number(text))) throw new InvalidArgumentError(`It must be ${expected}.`);
    return Number(text);
  };
}

function addColumn(text: string, columns: Columns = {}): Columns {
  const [, field, name] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!field || !name) throw new InvalidArgumentError('It must be FIELD=NAME, such as turnover=Amt.');
  return { ...columns, [field.trim()]: name.trim() };
}

/** The flags of every command that reads a recording. Commander gives `--column` as `column`. */
export function withRecordingFlags(command: Command): Command {
  return command
    .option('--instrument <name>', 'the instrument to take from a file that holds several')
    .option('--column <field=name>', 'read a field from a column with an unusual name; repeat it for more', addColumn)
    .option('-o, --output <file>', 'write to a file instead of standard output')
    .option('--json', 'write one JSON document, with the summary, instead of CSV');
}

export function withInferenceFlags(command: Command): Command {
  const aboveZero = numberFlag((value) => value > 0 && value < Infinity, 'a number above zero');
  const method = new Option('--method <name>', 'how the trades between two snapshots are inferred');
  return command
    .option('--tick <size>', 'the price step (default: worked out from the snapshots)', aboveZero)
    .option('--multiplier <size>', 'the contract size (default: worked out from the snapshots)', aboveZero)
    .addOption(method.choices(['depletion', 'vwap']).default('depletion'));
}

export type Flags<Options> = Options & { readonly column?: Columns };
