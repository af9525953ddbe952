-- CreateTable
CREATE TABLE "SettingsDraft" (
    "identityProviderId" TEXT COLLATE "C" NOT NULL,
    "revision" TEXT NOT NULL,
    "settings" TEXT NOT NULL,
    "base" TEXT NOT NULL,
    "roleIds" TEXT NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,
    "updatedBy" TEXT NOT NULL,
    "proposal" TEXT,
    "submittedAt" TIMESTAMP(3),

    CONSTRAINT "SettingsDraft_pkey" PRIMARY KEY ("identityProviderId")
);

-- CreateTable
CREATE TABLE "SetupLink" (
    "id" TEXT COLLATE "C" NOT NULL,
    "accountId" TEXT COLLATE "C" NOT NULL,
    "identityProviderId" TEXT COLLATE "C" NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "tokenCreatorId" TEXT COLLATE "C",
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "lastUsedAt" TIMESTAMP(3),
    "countedFrom" TIMESTAMP(3) NOT NULL,
    "requests" INTEGER NOT NULL DEFAULT 0,
    "fetches" INTEGER NOT NULL DEFAULT 0,
    "testRequestId" TEXT,
    "test" TEXT,

    CONSTRAINT "SetupLink_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "SetupLink_hash_key" ON "SetupLink"("hash");

-- CreateIndex
CREATE UNIQUE INDEX "SetupLink_testRequestId_key" ON "SetupLink"("testRequestId");

-- CreateIndex
CREATE INDEX "SetupLink_accountId_idx" ON "SetupLink"("accountId");

-- CreateIndex
CREATE INDEX "SetupLink_userId_idx" ON "SetupLink"("userId");

-- AddForeignKey
ALTER TABLE "SettingsDraft" ADD CONSTRAINT "SettingsDraft_identityProviderId_fkey" FOREIGN KEY ("identityProviderId") REFERENCES "IdentityProvider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "SetupLink" ADD CONSTRAINT "SetupLink_identityProviderId_fkey" FOREIGN KEY ("identityProviderId") REFERENCES "IdentityProvider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "SetupLink" ADD CONSTRAINT "SetupLink_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

