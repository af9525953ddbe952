CREATE TABLE "MigrationAttempt" (
    "identityProviderId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "email" TEXT,
    "immutableId" TEXT,
    "idScope" TEXT NOT NULL,
    "groups" TEXT NOT NULL,
    "at" DATETIME NOT NULL,
    "matchKey" TEXT,
    "reason" TEXT,
    "refused" BOOLEAN NOT NULL,

    PRIMARY KEY ("identityProviderId", "key"),
    CONSTRAINT "MigrationAttempt_identityProviderId_fkey" FOREIGN KEY ("identityProviderId") REFERENCES "IdentityProvider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "MigrationAttempt_identityProviderId_matchKey_idx" ON "MigrationAttempt"("identityProviderId", "matchKey");

-- A rehearsal did not keep the address or ID that it matched by. They were those of the user whom it found.
INSERT INTO "MigrationAttempt"
SELECT "identityProviderId", "key", "username", "email", "immutableId", '', "groups", "at",
    SUBSTR(CASE WHEN "migration" LIKE '%"matchBy":"email"%' THEN "emailKey"
        WHEN "migration" LIKE '%"matchBy":"username"%' THEN "usernameKey" ELSE "immutableId" END, 1, 256),
    "reason", "reason" IS NOT NULL AND "reason" NOT LIKE 'No user of the old IdP%'
FROM (
    SELECT r.*, u."email", u."emailKey", u."usernameKey", p."migration",
        (SELECT MAX("immutableId") FROM "Identity" WHERE "userId" = r."userId" AND "identityProviderId" <> r."identityProviderId") AS "immutableId"
    FROM "Rehearsal" r JOIN "IdentityProvider" p ON p."id" = r."identityProviderId" LEFT JOIN "User" u ON u."id" = r."userId"
) rehearsals;
DROP TABLE "Rehearsal";

CREATE TABLE "MigrationPair" (
    "identityProviderId" TEXT NOT NULL,
    "fromName" TEXT NOT NULL,
    "toName" TEXT NOT NULL,
    "fromKey" TEXT NOT NULL,
    "toKey" TEXT NOT NULL,
    "userId" TEXT,

    PRIMARY KEY ("identityProviderId", "toKey"),
    CONSTRAINT "MigrationPair_identityProviderId_fkey" FOREIGN KEY ("identityProviderId") REFERENCES "IdentityProvider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE UNIQUE INDEX "MigrationPair_identityProviderId_fromKey_key" ON "MigrationPair"("identityProviderId", "fromKey");
CREATE INDEX "MigrationPair_identityProviderId_userId_idx" ON "MigrationPair"("identityProviderId", "userId");

ALTER TABLE "Identity" ADD COLUMN "scimId" TEXT;
CREATE INDEX "Identity_identityProviderId_scimId_idx" ON "Identity"("identityProviderId", "scimId");
