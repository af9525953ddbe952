import { z } from "zod";
import { MAX_ACCOUNT_NAME, MAX_PASSWORD, MAX_USERNAME } from "./limits";
import { fold, visibleKey } from "./text";
import { requiredLine } from "./validate";

export const accountNameSchema = z
  .string()
  .trim()
  .regex(
    new RegExp(`^[A-Za-z0-9][\\w.-]{0,${MAX_ACCOUNT_NAME - 1}}$`),
    `Use up to ${MAX_ACCOUNT_NAME} letters, digits, dots, hyphens and underscores.`,
  );

/** An empty name passes, since it has an error of its own. */
export const isVisible = (name: string): boolean => name === "" || visibleKey(name) !== "";
export const NOT_VISIBLE = "Use at least one visible character.";

/** Explains why `name` counts as taken, if it differs from the existing name by invisible characters. */
export const lookAlikeNote = (name: string, taken: string): string =>
  fold(name) === fold(taken) ? "" : ", which differs only by invisible characters";

export const usernameSchema = requiredLine(MAX_USERNAME);

export const passwordSchema = z.string().min(8).max(MAX_PASSWORD);

export const roleNameSchema = requiredLine(100)
  .refine((name) => !/^\.\.?$/.test(name), "Use more than dots.")
  .refine(isVisible, NOT_VISIBLE);

export const roleNamesSchema = z
  .array(requiredLine(100))
  .max(1000)
  .transform((names) => [...new Set(names)]);

/** The console, where the access review lists it among the applications. No application can have this slug. */
export const CONSOLE = { id: "@console", slug: "@console", name: "Gatehouse console" };
