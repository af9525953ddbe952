ALTER TABLE "IdentityProvider" ADD COLUMN "earlierMigrations" TEXT NOT NULL DEFAULT '[]';
