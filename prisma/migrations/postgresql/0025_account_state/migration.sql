-- AlterTable
ALTER TABLE "Account" ADD COLUMN     "alertFormat" TEXT,
ADD COLUMN     "deleting" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "disabledAt" TIMESTAMP(3);

