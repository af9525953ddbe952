-- CreateTable
CREATE TABLE "SettingsDraft" (
    "identityProviderId" TEXT NOT NULL PRIMARY KEY,
    "revision" TEXT NOT NULL,
    "settings" TEXT NOT NULL,
    "base" TEXT NOT NULL,
    "roleIds" TEXT NOT NULL,
    "updatedAt" DATETIME NOT NULL,
    "updatedBy" TEXT NOT NULL,
    "proposal" TEXT,
    "submittedAt" DATETIME,
    CONSTRAINT "SettingsDraft_identityProviderId_fkey" FOREIGN KEY ("identityProviderId") REFERENCES "IdentityProvider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "SetupLink" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "identityProviderId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "tokenCreatorId" TEXT,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    "lastUsedAt" DATETIME,
    "countedFrom" DATETIME NOT NULL,
    "requests" INTEGER NOT NULL DEFAULT 0,
    "fetches" INTEGER NOT NULL DEFAULT 0,
    "testRequestId" TEXT,
    "test" TEXT,
    CONSTRAINT "SetupLink_identityProviderId_fkey" FOREIGN KEY ("identityProviderId") REFERENCES "IdentityProvider" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "SetupLink_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateIndex
CREATE UNIQUE INDEX "SetupLink_hash_key" ON "SetupLink"("hash");

-- CreateIndex
CREATE UNIQUE INDEX "SetupLink_testRequestId_key" ON "SetupLink"("testRequestId");

-- CreateIndex
CREATE INDEX "SetupLink_accountId_idx" ON "SetupLink"("accountId");

-- CreateIndex
CREATE INDEX "SetupLink_userId_idx" ON "SetupLink"("userId");

