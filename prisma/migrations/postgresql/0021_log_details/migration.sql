ALTER TABLE "AuditEntry" ADD COLUMN "targetProvider" TEXT;
ALTER TABLE "SignIn" ADD COLUMN "lockout" TEXT;

-- It held the username of the day on which the token was made.
ALTER TABLE "ApiToken" DROP COLUMN "search";
