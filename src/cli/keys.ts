import { Command } from 'commander';
import { commandLineAction, withDatabase } from './with-database.js';

export const keysCommand = new Command('keys')
  .description("replace a lost admin key: print a new one and revoke the admin's others")
  .option('--keep', 'leave the old keys working')
  .action(({ keep }: { keep?: true }) =>
    withDatabase(async ({ prisma }) => {
      const { ADMIN_KEY, audited, insertKey, revokeKeys, workingKeys } = await import('../identity/api-keys.js');
      const where = { ...workingKeys(ADMIN_KEY.userId), scopes: { has: 'ADMIN' } };
      const revokedIds = keep ? [] : (await prisma.apiKey.findMany({ where })).map(({ id }) => id);
      const audit = commandLineAction('keys', { revokedIds });
      const { secret } = await audited(prisma, audit, (client) => insertKey(client, ADMIN_KEY));
      console.log(secret);
      await revokeKeys(prisma, revokedIds, null);
      console.error(`That is the new admin key, shown this once. Old admin keys revoked: ${revokedIds.length}.`);
      if (process.env.ADMIN_KEY)
        console.error('The key in ADMIN_KEY is not stored, and works until that setting changes.');
    }),
  );
