// How a mapping is named. Its label is only for people to read, and never affects matching.

import type { Mapping } from "./schemas";

export const MAX_LABEL = 100;

export const isGuid = (group: string): boolean => /^\{?[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\}?$/i.test(group);

export const withoutLabel = ({ label: _, ...mapping }: Mapping): Mapping => mapping;

/** The name of a mapping in the audit log, and wherever else settings are compared. */
export const mappingField = ({ group, match }: Mapping): string => `mappings[${group}]${match ? `.${match}` : ""}`;
