import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { roleFinder } from "@/lib/accounts/role-finder";
import { difference } from "@/lib/audit/difference";
import { newId } from "@/lib/core/ids";
import { listQuerySchema, type Page, pageInMemory } from "@/lib/core/paging";
import { found, taken } from "@/lib/core/problem";
import { fold, quote } from "@/lib/core/text";
import { parse } from "@/lib/core/validate";
import { db, type Tx } from "@/lib/db/client";
import { type Application, toApplication } from "./application";
import { applicationPatchSchema, newApplicationSchema } from "./schema";

export async function listApplications(actor: Actor, input: unknown): Promise<Page<Application>> {
  requireAdmin(actor);
  const query = parse(listQuerySchema, input);
  const rows = await db().application.findMany({ where: { accountId: actor.accountId } });
  const matching = rows.filter(({ name, slug, url }) => fold(`${name} ${slug} ${url}`).includes(fold(query.q)));
  return pageInMemory(matching.map(toApplication), query, ({ slug }) => slug);
}

export async function getApplication(actor: Actor, id: string, tx?: Tx): Promise<Application> {
  requireAdmin(actor);
  return toApplication(
    found(await (tx ?? db()).application.findFirst({ where: { id, accountId: actor.accountId } }), "application"),
  );
}

async function store({ tx, account }: Change, application: Application): Promise<Application> {
  const { id, slug } = application;
  if (await tx.application.count({ where: { accountId: account.id, slug, id: { not: id } } })) {
    throw taken("slug", `Another application has the slug ${quote(slug)}.`);
  }
  const roles = (await roleFinder(tx, account.id))(application.roles, "roles").map((role) => role.name);
  const data = {
    ...application,
    accountId: account.id,
    roles: JSON.stringify(roles),
    publicPaths: JSON.stringify(application.publicPaths),
  };
  return toApplication(await tx.application.upsert({ where: { id }, create: data, update: data }));
}

function slugOf(name: string): string {
  const words = fold(name)
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .match(/[a-z0-9]+/g);
  return words?.join("-").slice(0, 63) ?? "app";
}

export async function createApplication(actor: Actor, input: unknown): Promise<Application> {
  requireAdmin(actor);
  const given = parse(newApplicationSchema, input);
  return changeAccount(actor, async (change) => {
    const { id, ...fields } = await store(change, { ...given, id: newId(), slug: given.slug ?? slugOf(given.name) });
    await change.record("application.create", fields.name, null, fields);
    return { id, ...fields };
  });
}

export async function updateApplication(actor: Actor, id: string, input: unknown): Promise<Application> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const old = await getApplication(actor, id, change.tx);
    const application = await store(change, { ...old, ...parse(applicationPatchSchema, input) });
    const { before, after } = difference(old, application);
    await change.record("application.update", application.name, before, after);
    return application;
  });
}

export async function deleteApplication(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const { id: _, ...fields } = await getApplication(actor, id, tx);
    await tx.application.delete({ where: { id } });
    await record("application.delete", fields.name, fields, null);
  });
}
