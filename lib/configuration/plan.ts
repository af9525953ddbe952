// Validates a configuration file against the account, and says what applying it would do.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { db, type Tx } from "@/lib/database/client";
import { accessThrough } from "@/lib/identity-providers/identity-providers";
import type { FieldError } from "@/lib/platform/api-error";
import { check } from "@/lib/platform/validate";
import { lockoutBy } from "@/lib/sign-in/local/policy";
import { type ConfigurationChange, changeSchema, changesOf } from "./changes";
import { crossCheck } from "./cross-check";
import { type Current, readCurrent } from "./current";
import { type ConfigurationFile, refusalOf } from "./file";
import { configurationImpactSchema, impactOf } from "./impact";
import { type Document, documentSchema } from "./schema";
import { type Target, targetOf } from "./target";
import { warningsOf } from "./warnings";

export const outcomeSchema = z.object({ changes: z.array(changeSchema), warnings: z.array(z.string()) });
export type Outcome = z.infer<typeof outcomeSchema>;

/** What an apply refuses unless it is confirmed. */
const confirmationsSchema = z.object({
  /** The IdPs that pruning deletes, and that have users. Each must be named in `deleteIdp`. */
  idpsWithUsers: z.array(z.object({ slug: z.string(), users: z.number() })),
  /** Whom the local login policy would lock out. It needs `confirm`. */
  lockout: z.string().nullable(),
});
export type Confirmations = z.infer<typeof confirmationsSchema>;

export const planSchema = outcomeSchema.extend({
  impact: configurationImpactSchema,
  confirmations: confirmationsSchema,
  /** What pruning would delete. Empty with `prune`, since the changes have it then. */
  unlisted: z.array(changeSchema.pick({ kind: true, name: true })),
  /** The ETag of the configuration that it was made against. */
  etag: z.string(),
});
export type Plan = z.infer<typeof planSchema>;

export interface PlanOptions {
  prune: boolean;
  /** The caller's address. Empty for a command. */
  address: string;
}

/** A file that has been through its schema, which needs no database. */
export interface CheckedFile {
  file: ConfigurationFile;
  data?: Document;
  errors: FieldError[];
}

export async function checkFile(file: ConfigurationFile): Promise<CheckedFile> {
  // Each step on a large file gets a turn of its own, so that session checks go on between them.
  await setImmediate();
  return { file, ...check(documentSchema, file.value) };
}

interface Prepared extends Outcome {
  target: Target;
  confirmations: Confirmations;
}

async function confirmationsFor(
  tx: Tx,
  actor: Actor,
  current: Current,
  { configuration }: Target,
  changes: ConfigurationChange[],
  address: string,
): Promise<Confirmations> {
  const idpsWithUsers = [];
  for (const idp of current.idps) {
    if (configuration.identityProviders.some(({ slug }) => slug === idp.slug)) continue;
    const { users } = await accessThrough(tx, idp);
    if (users > 0) idpsWithUsers.push({ slug: idp.slug, users });
  }
  const changesPolicy = changes.some(({ kind }) => kind === "localLoginPolicy");
  const lockout = changesPolicy
    ? await lockoutBy({ tx, actor }, configuration.localLoginPolicy.networks, address)
    : null;
  return { idpsWithUsers, lockout };
}

/** Throws with every error that the file has. It changes nothing. */
export async function prepare(
  tx: Tx,
  actor: Actor,
  current: Current,
  { file, data, errors }: CheckedFile,
  { prune, address }: PlanOptions,
): Promise<Prepared> {
  await setImmediate();
  const all = [...errors, ...crossCheck(file.value, current, prune)];
  if (!data || all.length + file.errors.length > 0) throw refusalOf(file, all);
  const target = targetOf(current, data, prune);
  await setImmediate();
  const changes = changesOf(current, target);
  await setImmediate();
  return {
    target,
    changes,
    warnings: [...file.warnings, ...warningsOf(current, data, target, changes, prune)],
    confirmations: await confirmationsFor(tx, actor, current, target, changes, address),
  };
}

function unlistedIn(current: Current, document: Document): Plan["unlisted"] {
  const { configuration, fates } = targetOf(current, document, true);
  const gone = (section: "identityProviders" | "applications"): string[] => {
    const kept = new Set(configuration[section].map(({ slug }) => slug));
    return current.configuration[section].map(({ slug }) => slug).filter((slug) => !kept.has(slug));
  };
  return [
    ...[...fates.next].flatMap(([name, fate]) => (fate === null ? { kind: "role" as const, name } : [])),
    ...gone("identityProviders").map((name) => ({ kind: "identityProvider" as const, name })),
    ...gone("applications").map((name) => ({ kind: "application" as const, name })),
  ];
}

export async function planConfiguration(
  actor: Actor,
  read: () => ConfigurationFile,
  options: PlanOptions,
): Promise<Plan> {
  requireAdmin(actor);
  const [checked, current] = [await checkFile(read()), await readCurrent(actor)];
  const { target, ...plan } = await prepare(db(), actor, current, checked, options);
  return {
    ...plan,
    unlisted: options.prune ? [] : unlistedIn(current, checked.data as Document),
    impact: await impactOf(actor, current, target),
    etag: current.etag,
  };
}
