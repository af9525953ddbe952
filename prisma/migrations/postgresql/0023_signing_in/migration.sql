-- AlterTable
ALTER TABLE "Account" ADD COLUMN     "localLoginPolicy" TEXT;

-- AlterTable
ALTER TABLE "OidcToken" ADD COLUMN     "consumedAt" TIMESTAMP(3);

-- AlterTable
ALTER TABLE "Session" ADD COLUMN     "language" TEXT,
ADD COLUMN     "secondFactor" BOOLEAN;

