// Reads, changes and submits a draft through a set-up link.

import { z } from "zod";
import { queueLimitedAlert } from "@/lib/accounts/alert-queue";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { type IdentityProvider, idpPrefix, loadIdp } from "@/lib/accounts/identity-provider";
import { urlsFor } from "@/lib/accounts/view";
import { db, type Tx } from "@/lib/database/client";
import type { LinkEdits } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { rebaseDraft } from "@/lib/identity-providers/drafts/fields";
import { draftSamlSchema } from "@/lib/identity-providers/drafts/schema";
import { asDraft, type Draft, emptyDraft, loadDraft, writeDraft } from "@/lib/identity-providers/drafts/store";
import { invalid } from "@/lib/platform/api-error";
import type { Brand } from "@/lib/platform/brand";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { newId } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { quote } from "@/lib/platform/text";
import type { ServiceProviderUrls } from "@/lib/platform/urls";
import { parse } from "@/lib/platform/validate";
import { describeList } from "@/lib/saml/certificates";
import type { ListedCertificate } from "@/lib/saml/definitions/schemas";
import { changedSettings, settingNames, withSettingsFrom } from "@/lib/saml/definitions/setting-names";
import { blankSaml, type SamlSettings, samlSchema } from "@/lib/saml/settings";
import type { PastTest } from "@/lib/sign-in/saml/test-sign-in";
import type { Visit } from "./authenticate";
import { CONNECTION_SETTINGS, connectionOf } from "./connection";

export interface ProposedConnection {
  /** Every setting that the link may not read has its default here. */
  saml: SamlSettings;
  etag: string;
  submittedAt: string | null;
}

/** All that the page of a set-up link shows. */
export interface Invitation extends ProposedConnection {
  name: string;
  expiresAt: string;
  brand: Brand;
  /** Null in single-tenant mode. */
  accountName: string | null;
  /** Whether the IdP has saved settings, as it does for a certificate renewal. */
  connected: boolean;
  serviceProvider: ServiceProviderUrls;
  certificates: ListedCertificate[];
  test: PastTest | null;
}

const visiblePart = (saml: SamlSettings): SamlSettings => withSettingsFrom(blankSaml(), saml, CONNECTION_SETTINGS);
const etagOf = (saml: SamlSettings): string => etagOfFields(connectionOf(saml));

function proposedIn({ settings: { saml }, submittedAt }: Draft): ProposedConnection {
  return { saml: visiblePart(saml), etag: etagOf(saml), submittedAt: submittedAt?.toISOString() ?? null };
}

/** With what has been saved since it began, so that a renewal starts from the certificates that are in use. */
async function currentDraft(client: Tx, idp: IdentityProvider): Promise<Draft> {
  const draft = await loadDraft(client, idp);
  return draft ? { ...draft, ...rebaseDraft(draft.base, draft.settings, asDraft(idp)) } : emptyDraft(idp);
}

export const draftOf = async ({ actor }: Visit): Promise<Draft> => currentDraft(db(), await loadIdp(db(), actor));

export const readConnection = async (visit: Visit): Promise<ProposedConnection> => proposedIn(await draftOf(visit));

export async function readInvitation(visit: Visit): Promise<Invitation> {
  const [{ link, account }, draft] = [visit, await draftOf(visit)];
  const test = Json.SetupLink.test.read(link.test);
  return {
    ...proposedIn(draft),
    name: link.name,
    expiresAt: link.expiresAt.toISOString(),
    brand: account.brand,
    accountName: runtime().config.multiTenant ? account.name : null,
    connected: account.idp.saml !== null,
    serviceProvider: urlsFor(account, draft.settings.saml),
    certificates: describeList(draft.settings.saml.certificates),
    test: test?.report ? { id: test.id, saml: visiblePart(test.saml), report: test.report } : null,
  };
}

export const connectionUpdateSchema = z.strictObject({
  saml: z.record(z.string(), z.unknown()),
  submit: z.boolean().default(false),
});

const givenSchema = z.object({
  saml: z.looseObject({ attributes: z.looseObject({}).default({}), groups: z.looseObject({}).default({}) }),
});

/** Returns `saml` with the given settings. It throws for any that a link may not write. */
function withConnection(saml: SamlSettings, input: object): SamlSettings {
  const given = parse(givenSchema, { saml: input }).saml as unknown as SamlSettings;
  const names = settingNames(given);
  // A key such as "attributes.id" only looks like the nested setting.
  const isWritable = (name: string): boolean =>
    CONNECTION_SETTINGS.some((each) => each === name) && !(name.includes(".") && name in given);
  const refused = names.filter((name) => !isWritable(name)).slice(0, 50);
  if (refused.length > 0)
    throw invalid(...refused.map((name) => ({ path: `saml.${name}`, message: "A set-up link cannot change this." })));
  const { mappings, ...others } = withSettingsFrom(saml, given, names);
  return { ...parse(z.object({ saml: draftSamlSchema }), { saml: others }).saml, mappings };
}

/** Throws for a setting that is missing, or does not fit another. The result has no mappings and no default roles. */
export const requireComplete = (saml: SamlSettings): SamlSettings =>
  parse(z.object({ saml: samlSchema }), { saml: { ...saml, mappings: [], defaultRoles: [] } }).saml;

async function alertAdministrators({ tx, account }: Change, idp: IdentityProvider, name: string): Promise<void> {
  const text = `${idpPrefix(idp)}SAML settings were submitted through the set-up link ${quote(name)}. Review and publish them on the Authentication Provider tab.`;
  await queueLimitedAlert(tx, account.id, { type: "custom_draft_submitted", key: newId(), text });
}

export function proposeConnection(
  { link, actor }: Visit,
  { saml: given, submit }: z.output<typeof connectionUpdateSchema>,
  ifMatch: string | null,
): Promise<ProposedConnection> {
  return changeAccount(actor, async (change) => {
    const idp = await loadIdp(change.tx, actor);
    const old = await currentDraft(change.tx, idp);
    requireEtag(ifMatch, etagOf(old.settings.saml));
    const saml = withConnection(old.settings.saml, given);
    const changed = changedSettings(old.settings.saml, saml, CONNECTION_SETTINGS);
    if (changed.length === 0 && !submit) return proposedIn(old);
    if (submit) requireComplete(saml);
    const proposal: LinkEdits = {
      by: [...new Set([...(old.proposal?.by ?? []), link.name])],
      settings: [...new Set([...(old.proposal?.settings ?? []), ...changed])],
      test: submit ? Json.SetupLink.test.read(link.test) : null,
    };
    const next: Draft = {
      ...old,
      // Only an administrator turns on an IdP that has been turned off.
      settings: { provider: idp.saml ? old.settings.provider : "saml", saml },
      proposal,
      submittedAt: submit ? new Date() : null,
    };
    await writeDraft(change, idp, [old, next], submit ? "draft.submit" : "draft.update");
    if (submit) await alertAdministrators(change, idp, link.name);
    return proposedIn(next);
  });
}
