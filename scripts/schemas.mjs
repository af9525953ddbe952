import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

/**
 * Prisma fixes the provider per schema, so PostgreSQL's is derived from the source.
 * @returns {Record<"sqlite" | "postgresql", string>} the path of each database's schema
 */
export function writeSchemas() {
  const derived = readFileSync("prisma/schema.prisma", "utf8")
    .replace('provider = "sqlite"', 'provider = "postgresql"')
    .replace("../lib/database/generated/sqlite", "../../lib/database/generated/postgresql")
    // An immutable ID can be longer than an entry of PostgreSQL's B-tree.
    .replace("@@index([immutableId])", "@@index([immutableId], type: Hash)");
  mkdirSync("prisma/derived", { recursive: true });
  writeFileSync("prisma/derived/postgresql.prisma", derived);
  return { sqlite: "prisma/schema.prisma", postgresql: "prisma/derived/postgresql.prisma" };
}
