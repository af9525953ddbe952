ALTER TABLE "Account" ADD COLUMN "branding" TEXT;
ALTER TABLE "Account" ADD COLUMN "alerts" TEXT;
ALTER TABLE "Account" ADD COLUMN "auditDays" INTEGER;
ALTER TABLE "Account" ADD COLUMN "testedAt" DATETIME;
ALTER TABLE "Session" ADD COLUMN "client" TEXT;
ALTER TABLE "ApiToken" ADD COLUMN "expiresAt" DATETIME;

ALTER TABLE "SignIn" ADD COLUMN "cause" TEXT;
UPDATE "SignIn" SET "cause" = "provider" || ':' || (
    SELECT json_extract("value", '$.id') FROM json_each("checks") WHERE json_extract("value", '$.result') = 'fail' LIMIT 1
)
WHERE "outcome" = 'refused';
CREATE INDEX "SignIn_accountId_cause_id_idx" ON "SignIn"("accountId", "cause", "id");

CREATE TABLE "Logo" (
    "accountId" TEXT NOT NULL PRIMARY KEY,
    "type" TEXT NOT NULL,
    "data" TEXT NOT NULL
);

CREATE TABLE "SettingsVersion" (
    "accountId" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "at" DATETIME NOT NULL,
    "actor" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "saml" TEXT,
    "roleIds" TEXT NOT NULL,
    "changes" TEXT,
    PRIMARY KEY ("accountId", "version")
);
-- The settings as they stand are the first version, so that the next save can be undone.
INSERT INTO "SettingsVersion" ("accountId", "version", "at", "actor", "provider", "saml", "roleIds")
SELECT a."id", a."settingsVersion", COALESCE(e."at", a."createdAt"), COALESCE(e."actor", 'Gatehouse'), a."provider", a."saml",
    (SELECT json_group_array(json_array("name", "id")) FROM "Role" WHERE "accountId" = a."id")
FROM "Account" a LEFT JOIN "AuditEntry" e
    ON e."id" = (SELECT MAX("id") FROM "AuditEntry" WHERE "accountId" = a."id" AND "action" LIKE 'settings.%')
WHERE a."settingsVersion" > 0;

CREATE TABLE "Passkey" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "credentialId" TEXT NOT NULL,
    "publicKey" TEXT NOT NULL,
    "counter" REAL NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "lastUsedAt" DATETIME,
    CONSTRAINT "Passkey_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE UNIQUE INDEX "Passkey_credentialId_key" ON "Passkey"("credentialId");
CREATE INDEX "Passkey_userId_idx" ON "Passkey"("userId");

CREATE TABLE "Alert" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "text" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "attempts" INTEGER NOT NULL,
    "dueAt" DATETIME,
    "error" TEXT
);
CREATE INDEX "Alert_accountId_idx" ON "Alert"("accountId");
CREATE INDEX "Alert_dueAt_idx" ON "Alert"("dueAt");
