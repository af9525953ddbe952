// Compares and combines settings field by field. Each group's mapping is a field of its own. The console runs this too.

import { mappingField } from "@/lib/role-mapping/labels";
import type { Mapping } from "@/lib/role-mapping/schemas";
import type { SettingName } from "@/lib/saml/definitions/setting-names";
import { changedSettings, settingNames, withSettingsFrom } from "@/lib/saml/definitions/setting-names";
import type { DraftSettings } from "./schema";

/** Sent as If-Match, it says that there must be no draft yet. */
export const NO_DRAFT = '"none"';

/** Each mapping's content, as text to compare. The order of its roles means nothing. */
function mappingTexts(mappings: Mapping[]): Map<string, string> {
  const texts = new Map<string, string>();
  for (const row of mappings) {
    const [field, entries] = [mappingField(row), Object.entries({ ...row, roles: row.roles.toSorted() })];
    texts.set(field, (texts.get(field) ?? "") + JSON.stringify(entries.sort()));
  }
  return texts;
}

const singleSettings = ({ saml }: DraftSettings): SettingName[] =>
  settingNames(saml).filter((name) => name !== "mappings");

export function differingFields(a: DraftSettings, b: DraftSettings): string[] {
  const [first, second] = [mappingTexts(a.saml.mappings), mappingTexts(b.saml.mappings)];
  return [
    ...(a.provider === b.provider ? [] : ["provider"]),
    ...changedSettings(a.saml, b.saml, singleSettings(a)),
    ...[...new Set([...first.keys(), ...second.keys()])].filter((field) => first.get(field) !== second.get(field)),
  ];
}

export function withFieldsFrom(base: DraftSettings, source: DraftSettings, fields: string[]): DraftSettings {
  const taken = new Set(fields);
  const names = singleSettings(base).filter((name) => taken.has(name));
  const mappings = [
    ...source.saml.mappings.filter((row) => taken.has(mappingField(row))),
    ...base.saml.mappings.filter((row) => !taken.has(mappingField(row))),
  ];
  return {
    provider: (taken.has("provider") ? source : base).provider,
    saml: { ...withSettingsFrom(base.saml, source.saml, names), mappings },
  };
}

export interface Merge {
  /** The saved settings with the draft's changes, except for the conflicts. */
  merged: DraftSettings;
  /** The fields that the draft and a later save have both changed, and differently. */
  conflicts: string[];
}

export function mergeDraft(base: DraftSettings, draft: DraftSettings, saved: DraftSettings): Merge {
  const [savedSince, differing] = [new Set(differingFields(base, saved)), new Set(differingFields(saved, draft))];
  // A draft's settings are of no use while SAML is off, so turning it off since is a conflict too.
  const needed = draft.provider === "saml" ? ["provider"] : [];
  const wanted = [...new Set([...needed, ...differingFields(base, draft)])].filter((field) => differing.has(field));
  const taken = wanted.filter((field) => !savedSince.has(field));
  return { merged: withFieldsFrom(saved, draft, taken), conflicts: wanted.filter((field) => savedSince.has(field)) };
}

/** The same draft, as if it had begun from the saved settings. Its conflicts stay, for an administrator to decide. */
export function rebaseDraft(
  base: DraftSettings,
  draft: DraftSettings,
  saved: DraftSettings,
): { base: DraftSettings; settings: DraftSettings } {
  const { merged, conflicts } = mergeDraft(base, draft, saved);
  return { base: withFieldsFrom(saved, base, conflicts), settings: withFieldsFrom(merged, draft, conflicts) };
}
