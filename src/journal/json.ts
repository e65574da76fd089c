export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** The value with each `bigint` as `{ "$": digits }`. */
export function toJson(value: unknown): Json {
  if (typeof value === 'bigint') return { $: String(value) };
  if (typeof value !== 'object' || value === null) return value as Json;
  if (Array.isArray(value)) return value.map(toJson);
  const json: Record<string, Json> = {};
  for (const [key, field] of Object.entries(value)) json[key] = toJson(field);
  return json;
}

export function fromJson(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(fromJson);
  if ('$' in json) return BigInt(json.$ as string);
  const value: Record<string, unknown> = {};
  for (const [key, field] of Object.entries(json)) value[key] = fromJson(field);
  return value;
}
