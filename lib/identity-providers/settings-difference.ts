import { difference, type FlatFields } from "@/lib/activity/difference";
import { mappingField } from "@/lib/role-mapping/labels";
import { loadCertificate } from "@/lib/saml/certificates";
import type { Settings } from "@/lib/saml/settings";

function flatten({ provider, saml }: Settings): FlatFields {
  if (!saml) return { provider };
  const { certificates, attributes, groups, mappings, ...rest } = saml;
  const flat: FlatFields = {
    provider,
    ...rest,
    certificates: certificates.map((pem) => loadCertificate(pem).fingerprint),
  };
  for (const [key, value] of Object.entries(attributes)) flat[`attributes.${key}`] = value;
  for (const [key, value] of Object.entries(groups)) flat[`groups.${key}`] = value;
  for (const row of mappings) {
    const [key, { roles, label }] = [mappingField(row), row];
    flat[key] = [...((flat[key] as string[] | undefined) ?? []), ...roles];
    // A group may have several rows.
    if (label) flat[`${key}.label`] = [flat[`${key}.label`] ?? [], label].flat().join(", ");
  }
  return flat;
}

export function settingsDifference(before: Settings, after: Settings): { before: FlatFields; after: FlatFields } {
  return difference(flatten(before), flatten(after));
}
