// The words in which the audit log names what happened. The list, the search and the export all use them.

const ACTIONS: Record<string, string> = {
  "account.create": "Account created",
  "account.disable": "Account disabled",
  "account.enable": "Account enabled",
  "alerts.update": "Alerts changed",
  "application-token.create": "Application token created",
  "application-token.revoke": "Application token revoked",
  "application.create": "Application added",
  "application.delete": "Application deleted",
  "application.update": "Application changed",
  "audit.retention": "Retention changed",
  "branding.update": "Branding changed",
  "configuration.apply": "Configuration file applied",
  "draft.delete": "Draft discarded",
  "draft.publish": "Draft published",
  "draft.submit": "Draft submitted",
  "draft.update": "Draft saved",
  "group.create": "Group pushed",
  "group.delete": "Group deleted",
  "group.members": "Group members changed",
  "group.update": "Group changed",
  "identity-provider.create": "Identity provider added",
  "identity-provider.delete": "Identity provider deleted",
  "identity-provider.migrate": "Migration changed",
  "identity-provider.pairs": "Migration pairs changed",
  "identity-provider.update": "Identity provider changed",
  "issuer.remember": "Issuer remembered",
  "key.activate": "Key activated",
  "key.delete": "Key deleted",
  "key.publish": "Key published",
  "key.replace": "Key replaced",
  "local-login-policy.reset": "Local login policy reset",
  "local-login-policy.update": "Local login policy changed",
  "passkey.create": "Passkey added",
  "passkey.delete": "Passkey removed",
  "provisioning-token.create": "SCIM token created",
  "provisioning-token.revoke": "SCIM token revoked",
  "provisioning.update": "Provisioning changed",
  "role.create": "Role created",
  "role.delete": "Role deleted",
  "role.update": "Role changed",
  "secret.reset": "Server secret reset",
  "settings.refresh": "Metadata refreshed",
  "settings.restore": "Settings restored",
  "settings.update": "Settings changed",
  "setup-link.create": "Set-up link created",
  "setup-link.fetch": "Metadata fetched through a set-up link",
  "setup-link.open": "Set-up link opened",
  "setup-link.read": "Metadata read through a set-up link",
  "setup-link.revoke": "Set-up link revoked",
  "setup-link.test": "Test sign-in through a set-up link",
  "token.create": "API token created",
  "token.revoke": "API token revoked",
  "user.adopt": "User linked to SCIM",
  "user.confirm-roles": "Held roles kept",
  "user.create": "User created",
  "user.deactivate": "User deactivated",
  "user.delete": "User deleted",
  "user.drop-roles": "Held roles dropped",
  "user.end-sessions": "Sessions ended",
  "user.expire-role": "Role expired",
  "user.forget-ids": "Immutable IDs reset",
  "user.give-role": "Role assigned",
  "user.hold-roles": "Roles held",
  "user.join": "Users merged",
  "user.link": "User linked to a new IdP",
  "user.reactivate": "User reactivated",
  "user.rename": "User renamed",
  "user.take-role": "Role removed",
  "user.update": "User changed",
};

export interface ActionLabel {
  action: string;
  label: string;
  /** Text that the entry's new values must have, as JSON. The database can look for it too. */
  having?: string;
}

const refinements = (action: string, labels: Record<string, string>): ActionLabel[] =>
  Object.entries(labels).map(([having, label]) => ({ action, having, label }));

/** The first that fits an entry is its label. */
export const ACTION_LABELS: ActionLabel[] = [
  ...refinements("user.update", {
    '"disabled":true': "User disabled",
    '"disabled":false': "User enabled",
    '"password":"reset"': "Password reset",
    '"password":"changed"': "Password changed",
    '"secondFactor":"set up"': "Second factor set up",
    '"secondFactor":"cleared"': "Second factor cleared",
    '"passkeys":"cleared"': "Passkeys cleared",
    '"username":': "User renamed",
    '"userName":': "User renamed",
    '"immutableId":null': "Immutable ID reset",
  }),
  ...refinements("identity-provider.update", {
    '"enabled":false': "Identity provider disabled",
    '"enabled":true': "Identity provider enabled",
  }),
  ...refinements("identity-provider.migrate", {
    '"state":"rehearsal","from":': "Migration started",
    '"state":"cancelled"': "Migration cancelled",
    '"state":"done"': "Migration finished",
  }),
  ...refinements("settings.update", { '"provider":"local"': "SAML turned off", '"provider":"saml"': "SAML turned on" }),
  ...refinements("application.update", {
    '"secret":"replaced"': "Client secret replaced",
    '"previousSecret":"revoked"': "Previous client secret revoked",
  }),
  ...refinements("user.give-role", { '"assignment":"changed"': "Role assignment changed" }),
  ...refinements("role.update", { '"name":': "Role renamed" }),
  ...Object.entries(ACTIONS).map(([action, label]) => ({ action, label })),
];

/** `after` is the entry's new values, as they are stored. */
export function actionLabel(action: string, after: string | null): string {
  return (
    ACTION_LABELS.find((each) => each.action === action && (!each.having || after?.includes(each.having)))?.label ??
    action
  );
}

export const VIA_LABELS: Record<string, string> = {
  console: "Console",
  api: "API",
  "command line": "Command line",
  system: "Automatic",
  scim: "SCIM",
  "setup link": "Set-up link",
};

export const TARGET_LABELS: Record<string, string> = { local: "Local user", saml: "SAML user" };
