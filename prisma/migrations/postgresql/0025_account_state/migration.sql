-- AlterTable
ALTER TABLE "Account" ADD COLUMN     "alertFormat" TEXT,
ADD COLUMN     "disabledAt" TIMESTAMP(3);

