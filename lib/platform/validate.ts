import { z } from "zod";
import { type FieldError, invalid } from "./api-error";
import { MAX_ERRORS, MAX_URL } from "./limits";
import { hasControlCharacter } from "./text";
import { LATEST_TIME } from "./time";
import { webUrlError } from "./urls";

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined && issue.code === "invalid_type") return "This is required.";
  if (issue.code === "invalid_type") return `Expected ${issue.expected}.`;
  if (issue.code === "invalid_value") return `Choose one of: ${issue.values.join(", ")}.`;
  if (issue.code !== "too_small" && issue.code !== "too_big") return undefined;
  const unit = { string: " characters", array: " entries" }[issue.origin as string] ?? "";
  if (issue.code === "too_big") return `Use at most ${issue.maximum}${unit}.`;
  return unit && issue.minimum === 1 ? "This is required." : `Use at least ${issue.minimum}${unit}.`;
}

function fieldErrors(issue: z.core.$ZodIssue): FieldError[] {
  if (issue.code !== "unrecognized_keys") return [{ path: issue.path.join("."), message: issue.message }];
  return issue.keys
    .slice(0, MAX_ERRORS)
    .map((key) => ({ path: [...issue.path, key].join("."), message: "There is no such field." }));
}

/** An array schema that stops after 50 errors, because collecting millions would fill the heap. */
export function longList<S extends z.ZodType>(entry: S, max: number): z.ZodType<z.output<S>[], unknown[]> {
  const { $schema: _, ...items } = z.toJSONSchema(entry, { io: "input" });
  const compiled = z.compile(entry);
  return z
    .array(z.unknown())
    .max(max)
    .meta({ items })
    .transform((inputs, context) => {
      const outputs: z.output<S>[] = [];
      for (let index = 0; index < inputs.length && context.issues.length < MAX_ERRORS; index++) {
        const result = compiled.safeParse(inputs[index], { error: explain });
        if (result.success) outputs.push(result.data);
        for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue, path: [index, ...issue.path] });
      }
      return outputs;
    });
}

/** The first errors in the input. None if it is valid. */
export function check<S extends z.ZodType>(schema: S, input: unknown): { data?: z.output<S>; errors: FieldError[] } {
  const { data, error } = schema.safeParse(input, { error: explain });
  return { data, errors: error?.issues.flatMap(fieldErrors).slice(0, MAX_ERRORS) ?? [] };
}

export function parse<S extends z.ZodType>(schema: S, input: unknown): z.output<S> {
  const { data, errors } = check(schema, input);
  if (errors.length > 0) throw invalid(...errors);
  return data as z.output<S>;
}

/** Text over the limit skips all later checks, because some of those take quadratic time. */
export function boundedText(max: number, text = z.string()): z.ZodString {
  return text.max(max, { abort: true });
}

/** One trimmed line, perhaps empty. */
export function line(max: number): z.ZodString {
  return boundedText(max, z.string().trim()).refine(
    (text) => !hasControlCharacter(text),
    "Remove the line breaks and control characters.",
  );
}

export function requiredLine(max: number): z.ZodString {
  return line(max).normalize("NFC").min(1);
}

/** Forms send an empty string for "none"; the API says null. */
export function blankToNull(schema: z.ZodString): z.ZodType<string | null, string | null> {
  return schema.nullable().transform((text) => text || null);
}

export function webUrl(): z.ZodString {
  return line(MAX_URL).superRefine((text, context) => {
    const error = text && webUrlError(text);
    if (error) context.addIssue(error);
  });
}

export const TIME_FORMAT = "Use a date such as 2030-01-31, or a time in ISO 8601.";

export const dateOrTime = (): z.ZodType<string, string> =>
  z.union([z.iso.datetime({ offset: true }), z.iso.date()], TIME_FORMAT);

/** A number of days, in a query. */
export const dayCount = (): z.ZodType<number, unknown> =>
  z.coerce.number("Use a whole number of days from 1 to 3650.").int().min(1).max(3650);

/** An expiry. A date means the start of that day in UTC. */
export function futureTime(): z.ZodType<string, string> {
  return dateOrTime()
    .refine((at) => !(Date.parse(at) <= Date.now()), "Choose a time that is still to come.")
    .refine(
      (at) => !(Date.parse(at) > LATEST_TIME),
      "Choose a time before the year 10000 in UTC, or leave it out for no expiry.",
    );
}

/** Unlike `z.record`, it keeps a key named "__proto__", which an IdP may use for an attribute. */
export function dictionary<T>(entry: z.ZodType<T>): z.ZodType<Record<string, T>> {
  const { $schema: _, ...additionalProperties } = z.toJSONSchema(entry);
  const isObject = (value: unknown): value is object =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  return z
    .custom<Record<string, T>>(
      (value) => isObject(value) && Object.values(value).every((each) => entry.safeParse(each).success),
    )
    .meta({ type: "object", additionalProperties });
}

/** The schema's types and defaults, without its limits and transforms. It is for values that have passed it before. */
export function withoutLimits<Output>(schema: z.core.$ZodType<Output>): z.ZodType<Output> {
  const plain = (): z.core.$ZodType => {
    if (schema instanceof z.ZodObject)
      return z.object(
        Object.fromEntries(Object.entries(schema.shape).map(([name, each]) => [name, withoutLimits(each)])),
      );
    if (schema instanceof z.ZodArray) return z.array(withoutLimits(schema.element));
    if (schema instanceof z.ZodPipe) return withoutLimits(schema.in);
    if (schema instanceof z.ZodNullable) return withoutLimits(schema.unwrap()).nullable();
    if (schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault)
      return withoutLimits(schema.unwrap()).prefault(() => schema.def.defaultValue);
    if (schema instanceof z.ZodString) return z.string();
    return schema instanceof z.ZodNumber ? z.number() : schema;
  };
  return plain() as z.ZodType<Output>;
}
