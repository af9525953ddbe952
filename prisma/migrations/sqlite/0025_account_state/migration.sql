-- AlterTable
ALTER TABLE "Account" ADD COLUMN "alertFormat" TEXT;
ALTER TABLE "Account" ADD COLUMN "disabledAt" DATETIME;
ALTER TABLE "Account" ADD COLUMN "deleting" BOOLEAN NOT NULL DEFAULT false;
