ALTER TABLE "Account" ADD COLUMN "historyFrom" DATETIME;

ALTER TABLE "RoleAssignment" ADD COLUMN "assignedAt" DATETIME;
ALTER TABLE "RoleAssignment" ADD COLUMN "assignedBy" TEXT;
ALTER TABLE "RoleAssignment" ADD COLUMN "expiresAt" DATETIME;
ALTER TABLE "RoleAssignment" ADD COLUMN "reason" TEXT;

CREATE TABLE "RulesVersion" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "at" DATETIME NOT NULL,
    "origin" TEXT NOT NULL,
    "reachedUserId" TEXT,
    "done" BOOLEAN NOT NULL,
    "hash" TEXT NOT NULL,
    "rules" TEXT NOT NULL
);

CREATE TABLE "CatalogEntry" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "subjectId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "roles" TEXT NOT NULL,
    "at" DATETIME NOT NULL,
    "until" DATETIME
);

CREATE TABLE "AccessSnapshot" (
    "accountId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "at" DATETIME NOT NULL,
    "until" DATETIME,
    "rulesNumber" INTEGER NOT NULL,
    "provider" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "displayName" TEXT,
    "email" TEXT,
    "search" TEXT NOT NULL,
    "lockout" TEXT,
    "roles" TEXT NOT NULL,

    PRIMARY KEY ("accountId", "userId", "number")
);

CREATE TABLE "AccessChange" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "at" DATETIME NOT NULL,
    "userId" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "roleId" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "change" TEXT NOT NULL,
    "cause" TEXT NOT NULL,
    "actor" TEXT NOT NULL,
    "details" TEXT NOT NULL,
    "search" TEXT NOT NULL
);

CREATE TABLE "ApplicationSignIn" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "at" DATETIME NOT NULL,
    "key" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "applicationId" TEXT NOT NULL,
    "application" TEXT NOT NULL,
    "applicationName" TEXT NOT NULL,
    "via" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "search" TEXT NOT NULL
);

CREATE TABLE "ApplicationUse" (
    "accountId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "applicationId" TEXT NOT NULL,
    "firstAt" DATETIME NOT NULL,
    "at" DATETIME NOT NULL,

    PRIMARY KEY ("accountId", "userId", "applicationId")
);
CREATE UNIQUE INDEX "RulesVersion_accountId_number_key" ON "RulesVersion"("accountId", "number");
CREATE INDEX "CatalogEntry_accountId_until_idx" ON "CatalogEntry"("accountId", "until");
CREATE INDEX "CatalogEntry_accountId_key_idx" ON "CatalogEntry"("accountId", "key");
CREATE INDEX "CatalogEntry_subjectId_idx" ON "CatalogEntry"("subjectId");
CREATE INDEX "AccessSnapshot_accountId_until_userId_idx" ON "AccessSnapshot"("accountId", "until", "userId");
CREATE INDEX "AccessChange_accountId_id_idx" ON "AccessChange"("accountId", "id");
CREATE INDEX "AccessChange_accountId_roleId_id_idx" ON "AccessChange"("accountId", "roleId", "id");
CREATE INDEX "AccessChange_accountId_userId_id_idx" ON "AccessChange"("accountId", "userId", "id");
CREATE UNIQUE INDEX "ApplicationSignIn_key_key" ON "ApplicationSignIn"("key");
CREATE INDEX "ApplicationSignIn_accountId_id_idx" ON "ApplicationSignIn"("accountId", "id");
CREATE INDEX "ApplicationSignIn_accountId_applicationId_id_idx" ON "ApplicationSignIn"("accountId", "applicationId", "id");
CREATE INDEX "ApplicationSignIn_accountId_userId_id_idx" ON "ApplicationSignIn"("accountId", "userId", "id");
CREATE INDEX "RoleAssignment_expiresAt_idx" ON "RoleAssignment"("expiresAt");
