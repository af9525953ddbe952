ALTER TABLE "User" ADD COLUMN "emailVerified" BOOLEAN NOT NULL DEFAULT false;

ALTER TABLE "Application" ADD COLUMN "oidc" TEXT;
ALTER TABLE "Application" ADD COLUMN "secretHash" TEXT;
ALTER TABLE "Application" ADD COLUMN "oldSecretHash" TEXT;
ALTER TABLE "Application" ADD COLUMN "oldSecretUntil" DATETIME;

CREATE TABLE "OidcToken" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "loginId" TEXT NOT NULL,
    "grantId" TEXT NOT NULL,
    "payload" TEXT NOT NULL,
    "consumed" BOOLEAN NOT NULL,
    "expiresAt" DATETIME NOT NULL
);
CREATE INDEX "OidcToken_loginId_idx" ON "OidcToken"("loginId");
CREATE INDEX "OidcToken_expiresAt_idx" ON "OidcToken"("expiresAt");

CREATE TABLE "OidcLogin" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "accountId" TEXT NOT NULL,
    "applicationId" TEXT NOT NULL,
    "sessionId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "ended" BOOLEAN NOT NULL,
    "attempts" INTEGER NOT NULL,
    "dueAt" DATETIME NOT NULL
);
CREATE INDEX "OidcLogin_accountId_id_idx" ON "OidcLogin"("accountId", "id");
CREATE INDEX "OidcLogin_userId_idx" ON "OidcLogin"("userId");
CREATE INDEX "OidcLogin_dueAt_idx" ON "OidcLogin"("dueAt");
