-- AlterTable
ALTER TABLE "IdentityProvider" ADD COLUMN "cancelledMigration" TEXT;

