/** The dotted path of each value in a JSON Schema that has no fields of its own. A list's entries have its path. */
export function leavesOf(schema, path = []) {
  const choices = (schema.anyOf ?? schema.oneOf ?? schema.allOf)?.filter(({ type }) => type !== "null");
  if (choices) return [...new Set(choices.flatMap((each) => leavesOf(each, path)))];
  if (schema.items) return leavesOf(schema.items, path);
  if (!schema.properties) return [path.join(".")];
  return Object.entries(schema.properties).flatMap(([name, each]) => leavesOf(each, [...path, name]));
}

/** Every value that the documents have at a leaf's path. */
export const valuesAt = (documents, leaf) =>
  leaf
    .split(".")
    .reduce(
      (values, name) => values.flat().flatMap((value) => (value?.[name] === undefined ? [] : [value[name]])),
      documents,
    );
