export default {
  schema: 'schema.prisma',
  migrations: { path: 'migrations' },
  datasource: {
    // Prisma wants a URL even for the commands that open no connection.
    url: process.env.DATABASE_URL ?? 'postgresql://127.0.0.1/evenbook',
    shadowDatabaseUrl: process.env.SHADOW_DATABASE_URL,
  },
};
