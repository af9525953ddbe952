ALTER TABLE "User" ADD COLUMN "lastIdpId" TEXT COLLATE "C";
ALTER TABLE "Identity" ADD COLUMN "replaced" TEXT;

UPDATE "User" SET "lastIdpId" = (
    SELECT "identityProviderId" FROM "Identity" WHERE "userId" = "User"."id"
    ORDER BY "assertedAt" DESC NULLS LAST, "movedAs" NULLS FIRST LIMIT 1
) WHERE "id" IN (SELECT "userId" FROM "Identity" WHERE "movedAs" IS NOT NULL);

-- Letter case mattered where the username was a persistent NameID, which is then the immutable ID too.
UPDATE "Identity" SET "replaced" =
    CASE WHEN "immutableId" = "movedAs" AND "idScope" LIKE '%,null]' THEN '{"exact":true}' ELSE '{"exact":false}' END
WHERE "movedAs" IS NOT NULL;
