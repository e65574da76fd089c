import { readFileSync } from 'node:fs';
import { buildSchema, findBreakingChanges } from 'graphql';
import { expect, it } from 'vitest';

const schemaAt = (path: string) => buildSchema(readFileSync(path, 'utf8'));

// Each release copies its schema.graphql over the fixture.
it('breaks no client of the released schema', () => {
  const changes = findBreakingChanges(schemaAt('test/fixtures/released/schema.graphql'), schemaAt('schema.graphql'));
  expect(changes.map(({ description }) => description)).toEqual([]);
});
