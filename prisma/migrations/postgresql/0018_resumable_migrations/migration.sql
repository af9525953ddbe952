ALTER TABLE "Identity" ADD COLUMN "scimDeleted" BOOLEAN NOT NULL DEFAULT false;
CREATE INDEX "Identity_identityProviderId_movedAs_idx" ON "Identity"("identityProviderId", "movedAs");
