import { readFileSync } from 'node:fs';
import {
  buildSchema,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';

export const schema = buildSchema(readFileSync(new URL('../../schema.graphql', import.meta.url), 'utf8'));

export const rootFields = ['query', 'mutation', 'subscription'].flatMap((operation) =>
  Object.values(schema.getRootType(operation).getFields()).map((field) => ({ operation, field })),
);

/** A literal for a value. `values` gives them by "rootField.name" or "name"; the rest are made up from their types. */
function literal(root, name, type, values) {
  const given = values[`${root}.${name}`] ?? values[name];
  if (given !== undefined) return given;
  type = getNullableType(type);
  if (isListType(type)) return `[${literal(root, name, type.ofType, values)}]`;
  if (isEnumType(type)) return type.getValues()[0].name;
  if (isInputObjectType(type)) return `{${argumentsOf(root, Object.values(type.getFields()), values)}}`;
  const madeUp = { Int: '3', Boolean: 'true', Decimal: '"1"', DateTime: '"2100-01-01T00:00:00Z"', String: '"text"' };
  if (!madeUp[type.name]) throw new Error(`The walk needs a value for "${name}" of ${root}.`);
  return madeUp[type.name];
}

function argumentsOf(root, definitions, values) {
  return definitions
    .filter(({ name, type }) => isNonNullType(type) || name === 'first' || `${root}.${name}` in values)
    .map(({ name, type }) => `${name}: ${literal(root, name, type, values)}`)
    .join(', ');
}

/**
 * Goes from a root field to every type that it leads to, one field a request, so that one refusal cannot hide another
 * field's answer. `send` runs an operation and returns its answers. Returns each object that came back.
 */
export async function walk({ operation, field: root }, values, send) {
  const objects = [];
  const codes = new Set();
  const visited = new Set();
  const paths = [[root]];

  for (const path of paths) {
    const type = getNamedType(path.at(-1).type);
    const fields = isObjectType(type) ? Object.values(type.getFields()) : [];
    const leaves = fields.filter((field) => !isObjectType(getNamedType(field.type))).map(({ name }) => name);
    const selection = path.reduceRight(
      (inner, field) => {
        const args = argumentsOf(field === root ? root.name : '', field.args, values);
        return `{ ${field.name}${args && `(${args})`} ${inner} }`;
      },
      isObjectType(type) ? `{ __typename ${leaves.join(' ')} }` : '',
    );

    const answers = await send(`${operation} ${selection}`);
    for (const error of answers.flatMap(({ errors }) => errors ?? [])) codes.add(error.extensions.code);
    const found = path.reduce(
      (parents, { name }) => parents.flatMap((parent) => parent?.[name] ?? []),
      answers.map(({ data }) => data),
    );
    const via = path.map(({ name }) => name).join('.');
    objects.push(...found.map((object) => ({ ...object, __typename: type.name, via })));

    if (found.length === 0 || visited.has(type.name)) continue;
    visited.add(type.name);
    for (const field of fields) if (!leaves.includes(field.name)) paths.push([...path, field]);
  }
  return { objects, codes: [...codes] };
}
