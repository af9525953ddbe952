// A mapping's label is only for people to read. It never affects matching.

import type { Mapping } from "./schemas";

export const MAX_LABEL = 100;

export const isGuid = (group: string): boolean => /^\{?[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\}?$/i.test(group);

export const withoutLabel = ({ label: _, ...mapping }: Mapping): Mapping => mapping;
