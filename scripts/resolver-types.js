import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as resolvers from '@graphql-codegen/typescript-resolvers';
import { parse } from 'graphql';

/** Writes the types that hold the resolvers to the schema. Paths in the settings are relative to `outputPath`. */
export async function writeResolverTypes(schemaPath, settingsPath, outputPath) {
  const types = await codegen({
    filename: outputPath,
    schema: parse(readFileSync(schemaPath, 'utf8')),
    documents: [],
    config: { enumsAsTypes: true, useTypeImports: true, ...JSON.parse(readFileSync(settingsPath, 'utf8')) },
    plugins: [{ typescript: {} }, { resolvers: {} }],
    pluginMap: { typescript, resolvers },
  });
  mkdirSync(dirname(outputPath), { recursive: true });
  writeFileSync(outputPath, types);
}
