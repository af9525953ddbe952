-- AlterTable
ALTER TABLE "Account" ADD COLUMN "alertFormat" TEXT;
ALTER TABLE "Account" ADD COLUMN "disabledAt" DATETIME;

