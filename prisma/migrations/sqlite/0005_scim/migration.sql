ALTER TABLE "Account" ADD COLUMN "matchBy" TEXT NOT NULL DEFAULT 'userName';

ALTER TABLE "User" ADD COLUMN "inactive" BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE "User" ADD COLUMN "scim" TEXT;
ALTER TABLE "User" ADD COLUMN "scimKey" TEXT;
ALTER TABLE "User" ADD COLUMN "externalId" TEXT;
ALTER TABLE "User" ADD COLUMN "scimAt" DATETIME;
CREATE INDEX "User_accountId_scimKey_idx" ON "User"("accountId", "scimKey");
CREATE INDEX "User_accountId_externalId_idx" ON "User"("accountId", "externalId");

CREATE TABLE "FormerName" (
    "accountId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    PRIMARY KEY ("accountId", "key", "userId")
);

CREATE TABLE "ScimGroup" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "nameKey" TEXT NOT NULL,
    "externalId" TEXT,
    "externalKey" TEXT,
    "formerName" TEXT,
    "createdAt" DATETIME NOT NULL,
    "updatedAt" DATETIME NOT NULL
);
CREATE UNIQUE INDEX "ScimGroup_accountId_nameKey_key" ON "ScimGroup"("accountId", "nameKey");
CREATE INDEX "ScimGroup_accountId_externalKey_idx" ON "ScimGroup"("accountId", "externalKey");

CREATE TABLE "Membership" (
    "groupId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    PRIMARY KEY ("groupId", "userId"),
    CONSTRAINT "Membership_groupId_fkey" FOREIGN KEY ("groupId") REFERENCES "ScimGroup" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Membership_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Membership_userId_groupId_idx" ON "Membership"("userId", "groupId");

CREATE TABLE "ScimToken" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "lastUsedAt" DATETIME
);
CREATE UNIQUE INDEX "ScimToken_hash_key" ON "ScimToken"("hash");

CREATE TABLE "ScimRequest" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "at" DATETIME NOT NULL,
    "client" TEXT NOT NULL,
    "method" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "status" INTEGER NOT NULL,
    "outcome" TEXT NOT NULL,
    "search" TEXT NOT NULL
);
CREATE INDEX "ScimRequest_accountId_id_idx" ON "ScimRequest"("accountId", "id");
