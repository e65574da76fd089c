import type { GraphQLSchema } from 'graphql';
import { Outage } from '../../journal/errors.js';

/** The root value of one run of an operation: the mutation that it has come to, and that one's payload. */
export class Run {
  key: string | number | null = null;
  payload: unknown;
}

/**
 * Makes each mutation happen once in a run, even if a second executor goes over it. And since a failed mutation takes
 * the payloads before it out of the answer, an outage after the first must not say that nothing was changed.
 */
export function trackMutations(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    const { resolve } = field;
    field.resolve = (run: Run, args, context, info) => {
      if (run.key === info.path.key) return run.payload;
      const payload = resolve?.(run, args, context, info);
      run.payload = run.key === null ? payload : Promise.resolve(payload).catch(doubtOutage);
      run.key = info.path.key;
      return run.payload;
    };
  }
}

function doubtOutage(error: unknown): never {
  throw error instanceof Outage ? new Outage('OUTCOME_UNKNOWN') : error;
}
