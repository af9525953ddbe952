ALTER TABLE "User" ADD COLUMN "lastingId" TEXT;
ALTER TABLE "User" ADD COLUMN "idScope" TEXT;
ALTER TABLE "User" ADD COLUMN "lastingKey" TEXT;
CREATE UNIQUE INDEX "User_accountId_lastingKey_key" ON "User"("accountId", "lastingKey");

ALTER TABLE "SignIn" ADD COLUMN "conflict" TEXT;
