import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codegen } from '@graphql-codegen/core';
import * as documents from '@graphql-codegen/typed-document-node';
import * as typescript from '@graphql-codegen/typescript';
import * as operations from '@graphql-codegen/typescript-operations';
import { buildASTSchema, parse } from 'graphql';

/** Writes each operation as a string that carries its types. One that the schema does not allow stops the build. */
export async function writeOperationTypes(schemaPath, operationPaths, outputPath) {
  const schema = parse(readFileSync(schemaPath, 'utf8'));
  const types = await codegen({
    filename: outputPath,
    schema,
    schemaAst: buildASTSchema(schema),
    documents: operationPaths.map((location) => ({ location, document: parse(readFileSync(location, 'utf8')) })),
    config: {
      documentMode: 'string',
      enumsAsTypes: true,
      onlyOperationTypes: true,
      skipTypename: true,
      strictScalars: true,
      useTypeImports: true,
      scalars: { Decimal: 'string', DateTime: 'string', Sequence: 'number' },
    },
    plugins: [{ typescript: {} }, { operations: {} }, { documents: {} }],
    pluginMap: { typescript, operations, documents },
  });
  mkdirSync(dirname(outputPath), { recursive: true });
  writeFileSync(outputPath, `// @ts-nocheck\n${types}`);
}
