// The account's name, logo, sign-in button label and help line.

import { z } from "zod";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { invalid } from "@/lib/platform/api-error";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { sha256 } from "@/lib/platform/ids";
import { tooLarge } from "@/lib/platform/read-body";
import { blankToNull, line } from "@/lib/platform/validate";
import { type Actor, requireAdmin, requireReader } from "./actor";
import { type Change, changeAccount } from "./change";
import { accountView, storedBranding } from "./view";

const text = (max: number): z.ZodDefault<ReturnType<typeof blankToNull>> => blankToNull(line(max)).default(null);

export const brandingSchema = z.strictObject({ name: text(100), signInLabel: text(60), help: text(300) });
export type Branding = z.output<typeof brandingSchema>;

export async function readBranding(actor: Actor): Promise<Branding> {
  requireReader(actor);
  const { name, signInLabel, help } = (await accountView(actor.accountId)).brand;
  return { name, signInLabel, help };
}

export async function writeBranding(
  { tx, account, record }: Change,
  fields: Partial<ReturnType<typeof storedBranding>>,
): Promise<void> {
  // It is read again, because one change may write both the texts and the logo.
  const old = storedBranding(await tx.account.findUniqueOrThrow({ where: { id: account.id } }));
  await tx.account.updateMany({
    where: { id: account.id },
    data: { branding: Json.Account.branding.write({ ...old, ...fields }) },
  });
  await record(
    "branding.update",
    "Branding",
    Object.fromEntries(Object.entries(old).filter(([key]) => key in fields)),
    fields,
  );
}

export const brandingEtag = ({ name, signInLabel, help }: Branding): string => etagOfFields(name, signInLabel, help);

export async function saveBranding(actor: Actor, branding: Branding, ifMatch?: string | null): Promise<Branding> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const etag = brandingEtag(storedBranding(change.account));
    requireEtag(ifMatch, etag);
    if (etag !== brandingEtag(branding)) await writeBranding(change, branding);
  });
  return branding;
}

const MAX_LOGO = 512 * 1024;
/** Each image type's first bytes, in hex. SVG is not accepted, because it can contain scripts. */
const SIGNATURES = { "image/png": /^89504e470d0a1a0a/, "image/jpeg": /^ffd8ff/, "image/webp": /^52494646.{8}57454250/ };

export type Logo = Pick<Row.Logo, "type" | "data">;

/** Throws unless the bytes are a picture that may be the logo. */
export function toLogo(bytes: Uint8Array): Logo {
  if (bytes.length > MAX_LOGO) throw tooLarge("The logo", MAX_LOGO, "It is shown 40 pixels high, so scale it down.");
  const file = Buffer.from(bytes);
  const [type] = Object.entries(SIGNATURES).find(([, start]) => start.test(file.toString("hex", 0, 12))) ?? [];
  if (!type) throw invalid({ path: "logo", message: "This is no PNG, JPEG or WebP picture. Save it as one of those." });
  return { type, data: file.toString("base64") };
}

export const logoHash = (logo: Logo | null): string | null => logo && sha256(logo.data).slice(0, 12);

export async function writeLogo(change: Change, logo: Logo | null): Promise<void> {
  const where = { accountId: change.account.id };
  if (logo) await change.tx.logo.upsert({ where, create: { ...where, ...logo }, update: logo });
  else await change.tx.logo.deleteMany({ where });
  await writeBranding(change, { logo: logoHash(logo) });
}

export async function saveLogo(actor: Actor, bytes: Uint8Array): Promise<void> {
  requireAdmin(actor);
  const logo = toLogo(bytes);
  await changeAccount(actor, (change) => writeLogo(change, logo));
}

export async function deleteLogo(actor: Actor): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, (change) => writeLogo(change, null));
}

export function findLogo(accountId: string): Promise<Row.Logo | null> {
  return db().logo.findUnique({ where: { accountId } });
}
