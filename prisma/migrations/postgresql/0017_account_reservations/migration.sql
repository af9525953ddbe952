ALTER TABLE "PreviousIdentifier" DROP CONSTRAINT "PreviousIdentifier_identityProviderId_fkey";
ALTER TABLE "PreviousIdentifier" ADD COLUMN "accountId" TEXT COLLATE "C";
UPDATE "PreviousIdentifier" SET "accountId" = p."accountId" FROM "IdentityProvider" p WHERE p."id" = "identityProviderId";
ALTER TABLE "PreviousIdentifier" ALTER COLUMN "accountId" SET NOT NULL;
ALTER TABLE "PreviousIdentifier" ADD CONSTRAINT "PreviousIdentifier_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "Account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

CREATE INDEX "PreviousIdentifier_accountId_key_idx" ON "PreviousIdentifier"("accountId", "key");
-- An immutable ID can be longer than an entry of a B-tree.
CREATE INDEX "Identity_immutableId_idx" ON "Identity" USING HASH ("immutableId");
