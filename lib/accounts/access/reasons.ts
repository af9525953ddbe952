// The words for each reason of the access decision: for the administrator, and for the sign-in log.

import type { Application } from "@/lib/accounts/application-schema";
import { quote, quoteAll } from "@/lib/platform/text";
import type { AccessReason } from "./decide";

export interface ReasonContext {
  username: string;
  roles?: readonly { name: string }[];
  application?: Pick<Application, "name" | "roles">;
  /** The name of the user's IdP. */
  idp?: string;
  /** The groups that are mapped to an allowed role at that IdP. */
  groups?: string[];
  /** Their own groups that have no mapping there. */
  unmapped?: string[];
  /** Set for a SAML user who has never signed in. */
  neverSignedIn?: boolean;
}

type Audience = "administrator" | "log";
type Words = Record<Audience, (context: ReasonContext) => string>;

const needed = ({ application }: ReasonContext): string => quoteAll(application?.roles ?? []);
const held = ({ roles = [] }: ReasonContext): string => quoteAll(roles.map(({ name }) => name));
const noAllowedRoles = ({ application }: ReasonContext): string =>
  `${application?.name} has no allowed roles yet. Choose some on its page.`;

function block(administrator: Words["administrator"], log = administrator): Words {
  return { administrator, log };
}

const WORDS: Record<Exclude<AccessReason, "allowed">, Words> = {
  disabled: block(
    () => "They are disabled. Enable them on their page.",
    ({ username }) =>
      `The user ${quote(username)} is disabled in Gatehouse. To let them in, enable them on the Users tab.`,
  ),
  deactivated: block(
    () => "The IdP has deactivated them by SCIM.",
    ({ username }) =>
      `The IdP has deactivated ${quote(username)} by SCIM. To let them in, activate them there, and assign them to this application.`,
  ),
  "access-attribute": block(
    () => "Their last sign-in failed the SAML Access Attribute. They have access again after one that passes it.",
    ({ username }) =>
      `The last sign-in of ${quote(username)} failed the SAML Access Attribute. To let them in, have them pass it at that IdP.`,
  ),
  "idp-disabled": block(({ idp = "" }) => `Their identity provider ${quote(idp)} is disabled, so they cannot sign in.`),
  "saml-off": block(() => "SAML is off, so they cannot sign in."),
  "account-disabled": block(() => "An operator has disabled the account, so nobody can sign in."),
  "no-allowed-roles": {
    administrator: noAllowedRoles,
    log: noAllowedRoles,
  },
  "missing-role": {
    administrator(context) {
      const { groups = [], unmapped = [], neverSignedIn, idp = "" } = context;
      const fix =
        groups.length > 0 ? `Add them to one of the groups ${quoteAll(groups)} at the IdP, or assign` : "Assign";
      return [
        `It needs one of the roles ${needed(context)}, and they have ${held(context)}.`,
        neverSignedIn && "They have never signed in, so the groups of their first sign-in may still give them one.",
        `${fix} them a role on their page.`,
        unmapped.length > 0 && `These groups of theirs have no mapping at ${quote(idp)}: ${quoteAll(unmapped)}.`,
      ]
        .filter(Boolean)
        .join(" ");
    },
    log: (context) =>
      `${context.application?.name} needs one of the roles ${needed(context)}, but ${quote(context.username)} has ${held(context)}. Map one of their groups to one, assign them one, or change "Allowed roles".`,
  },
};

/** Empty for "allowed". */
export function refusalText(reason: AccessReason, audience: Audience, context: ReasonContext): string {
  return reason === "allowed" ? "" : WORDS[reason][audience](context);
}
