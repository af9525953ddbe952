ALTER TABLE "Application" ADD COLUMN "publicPaths" TEXT NOT NULL DEFAULT '[]';
ALTER TABLE "Application" ADD COLUMN "allowPreflight" BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE "Application" ADD COLUMN "askedAt" DATETIME;
ALTER TABLE "Application" ADD COLUMN "oldText" BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE "Application" ADD COLUMN "testId" TEXT;
ALTER TABLE "Application" ADD COLUMN "testResult" TEXT;

-- Whoever added an application before this migration was given the old text.
UPDATE "Application" SET "oldText" = true;
