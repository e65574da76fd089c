const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

export function errorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** The same failure in plain words, with the file's name in front. */
export function fileError(name: string, error: unknown): Error {
  const cause = CAUSES[errorCode(error)] ?? (error instanceof Error ? error.message : String(error));
  return new Error(`${name}: ${cause}`, { cause: error });
}
