import { difference, type FlatFields } from "@/lib/activity/difference";
import { mappingField } from "@/lib/role-mapping/labels";
import { loadCertificate } from "@/lib/saml/certificates";
import type { SamlSettings, Settings } from "@/lib/saml/settings";

export function flattenSaml(saml: SamlSettings): FlatFields {
  const { certificates, attributes, groups, mappings, ...rest } = saml;
  const flat: FlatFields = {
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

const flatten = ({ provider, saml }: Settings): FlatFields => ({ provider, ...(saml && flattenSaml(saml)) });

export function settingsDifference(before: Settings, after: Settings): { before: FlatFields; after: FlatFields } {
  return difference(flatten(before), flatten(after));
}
