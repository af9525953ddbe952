/** Prisma stores milliseconds, and a column's default is text in UTC. */
export function sqliteDate(value: unknown): Date {
  return new Date(
    typeof value === "number"
      ? value
      : String(value)
          .replace(" ", "T")
          .replace(/(?<!Z|\+\d\d:\d\d)$/, "Z"),
  );
}
