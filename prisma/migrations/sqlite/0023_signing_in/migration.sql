-- AlterTable
ALTER TABLE "Account" ADD COLUMN "localLoginPolicy" TEXT;

-- AlterTable
ALTER TABLE "OidcToken" ADD COLUMN "consumedAt" DATETIME;

-- AlterTable
ALTER TABLE "Session" ADD COLUMN "language" TEXT;
ALTER TABLE "Session" ADD COLUMN "secondFactor" BOOLEAN;

