import { type ComponentProps, createContext, type ReactNode, use, useId } from 'react';

/** The name of the field that the latest refusal blames. */
export const FaultyField = createContext<string | null>(null);

type Options<Value extends string = string> = readonly (readonly [value: Value, label: string])[];

interface Labelled {
  readonly label: string;
  readonly hint?: ReactNode;
}

export function Field({
  label,
  hint,
  unit,
  ...input
}: Labelled & { unit?: string } & ComponentProps<'input'>): ReactNode {
  const id = useId();
  const isFaulty = use(FaultyField) === input.name;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <span className="control">
        <input
          id={id}
          autoComplete="off"
          spellCheck={false}
          aria-invalid={isFaulty}
          aria-describedby={`${id}-unit ${id}-hint`}
          {...input}
        />
        {unit && <span id={`${id}-unit`}>{unit}</span>}
      </span>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

/** Text, because a number input would pass the figure through a float. */
export function DecimalField(props: ComponentProps<typeof Field>): ReactNode {
  return <Field inputMode="decimal" className="figure" {...props} />;
}

export function Select({
  label,
  hint,
  options,
  ...select
}: Labelled & { options: Options } & ComponentProps<'select'>): ReactNode {
  const id = useId();
  const isFaulty = use(FaultyField) === select.name;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} aria-invalid={isFaulty} {...select}>
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
      {hint && <small>{hint}</small>}
    </div>
  );
}

export function Check({ label, hint, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...input} /> {label} {hint && <small>{hint}</small>}
    </label>
  );
}

interface ChoiceProps<Value extends string> {
  readonly label: string;
  readonly options: Options<Value>;
  readonly value: Value;
  readonly onChange: (value: Value) => void;
  readonly look?: 'sides';
}

/** Radio buttons drawn as one control, so the arrow keys move through them. */
export function Choice<Value extends string>({ label, options, value, onChange, look }: ChoiceProps<Value>): ReactNode {
  const name = useId();
  return (
    <div className={`choice ${look ?? ''}`} role="radiogroup" aria-label={label}>
      {options.map(([each, text]) => (
        <label key={each}>
          <input type="radio" name={name} value={each} checked={each === value} onChange={() => onChange(each)} />
          {text}
        </label>
      ))}
    </div>
  );
}
