CREATE TABLE "new_PreviousIdentifier" (
    "accountId" TEXT NOT NULL,
    "identityProviderId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "at" DATETIME,
    "disabled" BOOLEAN NOT NULL DEFAULT false,
    "moved" BOOLEAN NOT NULL DEFAULT false,

    PRIMARY KEY ("identityProviderId", "key", "userId"),
    CONSTRAINT "PreviousIdentifier_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "Account" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO "new_PreviousIdentifier"
SELECT "accountId", "identityProviderId", "key", "userId", "at", "disabled", "moved"
FROM "PreviousIdentifier" JOIN "IdentityProvider" ON "id" = "identityProviderId";
DROP TABLE "PreviousIdentifier";
ALTER TABLE "new_PreviousIdentifier" RENAME TO "PreviousIdentifier";

CREATE INDEX "PreviousIdentifier_userId_idx" ON "PreviousIdentifier"("userId");
CREATE INDEX "PreviousIdentifier_accountId_key_idx" ON "PreviousIdentifier"("accountId", "key");
CREATE INDEX "Identity_immutableId_idx" ON "Identity"("immutableId");
