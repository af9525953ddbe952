ALTER TABLE "Account" ADD COLUMN "historyFrom" TIMESTAMP(3);

ALTER TABLE "RoleAssignment" ADD COLUMN "assignedAt" TIMESTAMP(3),
ADD COLUMN "assignedBy" TEXT,
ADD COLUMN "expiresAt" TIMESTAMP(3),
ADD COLUMN "reason" TEXT;

CREATE TABLE "RulesVersion" (
    "id" TEXT COLLATE "C" NOT NULL,
    "accountId" TEXT COLLATE "C" NOT NULL,
    "number" INTEGER NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "origin" TEXT NOT NULL,
    "reachedUserId" TEXT COLLATE "C",
    "done" BOOLEAN NOT NULL,
    "hash" TEXT NOT NULL,
    "rules" TEXT NOT NULL,

    CONSTRAINT "RulesVersion_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "CatalogEntry" (
    "id" TEXT COLLATE "C" NOT NULL,
    "accountId" TEXT COLLATE "C" NOT NULL,
    "kind" TEXT NOT NULL,
    "subjectId" TEXT COLLATE "C" NOT NULL,
    "key" TEXT COLLATE "C" NOT NULL,
    "name" TEXT NOT NULL,
    "roles" TEXT NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "until" TIMESTAMP(3),

    CONSTRAINT "CatalogEntry_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "AccessSnapshot" (
    "accountId" TEXT COLLATE "C" NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "number" INTEGER NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "until" TIMESTAMP(3),
    "rulesNumber" INTEGER NOT NULL,
    "provider" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "displayName" TEXT,
    "email" TEXT,
    "search" TEXT NOT NULL,
    "lockout" TEXT,
    "roles" TEXT NOT NULL,

    CONSTRAINT "AccessSnapshot_pkey" PRIMARY KEY ("accountId","userId","number")
);

CREATE TABLE "AccessChange" (
    "id" TEXT COLLATE "C" NOT NULL,
    "accountId" TEXT COLLATE "C" NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "username" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "roleId" TEXT COLLATE "C" NOT NULL,
    "role" TEXT NOT NULL,
    "change" TEXT NOT NULL,
    "cause" TEXT NOT NULL,
    "actor" TEXT NOT NULL,
    "details" TEXT NOT NULL,
    "search" TEXT NOT NULL,

    CONSTRAINT "AccessChange_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "ApplicationSignIn" (
    "id" TEXT COLLATE "C" NOT NULL,
    "accountId" TEXT COLLATE "C" NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "key" TEXT COLLATE "C" NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "username" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "applicationId" TEXT COLLATE "C" NOT NULL,
    "application" TEXT NOT NULL,
    "applicationName" TEXT NOT NULL,
    "via" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "search" TEXT NOT NULL,

    CONSTRAINT "ApplicationSignIn_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "ApplicationUse" (
    "accountId" TEXT COLLATE "C" NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "applicationId" TEXT COLLATE "C" NOT NULL,
    "firstAt" TIMESTAMP(3) NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "ApplicationUse_pkey" PRIMARY KEY ("accountId","userId","applicationId")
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
