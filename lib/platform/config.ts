import { join, resolve } from "node:path";
import ipaddr from "ipaddr.js";
import { z } from "zod";
import { invalid } from "./api-error";
import { accountNameSchema, passwordSchema, usernameSchema } from "./names";
import { parse } from "./validate";

export type AddressRange = [ipaddr.IPv4 | ipaddr.IPv6, number];

export interface Config {
  port: number;
  host: string;
  /** The public origin, without a trailing slash. */
  url: string;
  secure: boolean;
  dataDir: string;
  postgresUrl: string | null;
  secret: string | null;
  multiTenant: boolean;
  firstAccount: string;
  firstAdmin: { username: string; password: string } | null;
  trustedProxies: AddressRange[];
  cookieDomain: string | null;
  privateHosts: string[];
  metadataHosts: string[];
  metricsToken: string | null;
  logLevel: string;
  auditToLog: boolean;
  keepAliveSeconds: number;
}

const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));

function isOrigin(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`;
}

function toRange(text: string): AddressRange {
  if (text.includes("/")) return ipaddr.parseCIDR(text);
  const address = ipaddr.process(text);
  return [address, address.kind() === "ipv4" ? 32 : 128];
}

const PORT_RULE = "Use a whole number from 1 to 65535.";
const KEEP_ALIVE_RULE = "Use a whole number of seconds from 1 to 86400.";
const HOST_NAME = /^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$/i;
const isHost = (text: string): boolean => HOST_NAME.test(text) || ipaddr.isValid(text);

const hosts = list
  .refine((entries) => entries.every(isHost), "Use host names without a scheme or port, separated by commas.")
  .transform((entries) => entries.map((host) => host.toLowerCase()))
  .default([]);

const environmentSchema = z.object({
  PORT: z.coerce.number(PORT_RULE).int(PORT_RULE).min(1, PORT_RULE).max(65535, PORT_RULE).default(3000),
  GATEHOUSE_HOST: z.string().refine(isHost, "Use an IP address or a host name.").default("127.0.0.1"),
  GATEHOUSE_URL: z.string().refine(isOrigin, "Use an origin with no path, such as https://sso.example.org.").optional(),
  GATEHOUSE_DATA_DIR: z.string().default("./data"),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "Use a postgresql:// URL, or leave it unset for SQLite.")
    .optional(),
  GATEHOUSE_SECRET: z.string().min(32, "Use at least 32 characters, as from `openssl rand -hex 32`.").optional(),
  GATEHOUSE_MULTI_TENANT: z.stringbool("Use true or false.").default(false),
  GATEHOUSE_ACCOUNT: accountNameSchema.default("default"),
  GATEHOUSE_ADMIN_USERNAME: usernameSchema.optional(),
  // A secret from a file often ends in a newline, which nobody can type.
  GATEHOUSE_ADMIN_PASSWORD: passwordSchema.transform((text) => text.replace(/(\r?\n)+$/, "")).optional(),
  GATEHOUSE_TRUSTED_PROXIES: list
    .refine(
      (entries) => entries.every((entry) => ipaddr.isValid(entry) || ipaddr.isValidCIDR(entry)),
      "Use IP addresses or CIDR ranges, separated by commas.",
    )
    .default([]),
  GATEHOUSE_COOKIE_DOMAIN: z
    .string()
    .transform((text) => text.replace(/^\./, "").toLowerCase())
    .refine((text) => HOST_NAME.test(text), "Use a domain such as example.org.")
    .optional(),
  GATEHOUSE_PRIVATE_HOSTS: hosts,
  GATEHOUSE_METADATA_HOSTS: hosts,
  GATEHOUSE_METRICS_TOKEN: z.string().min(16).optional(),
  GATEHOUSE_LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
  GATEHOUSE_AUDIT_STDOUT: z.stringbool("Use true or false.").default(false),
  // Longer than most proxies keep an idle connection, so that they never send on one that we are closing.
  GATEHOUSE_KEEP_ALIVE_SECONDS: z.coerce
    .number(KEEP_ALIVE_RULE)
    .int(KEEP_ALIVE_RULE)
    .min(1, KEEP_ALIVE_RULE)
    .max(86_400, KEEP_ALIVE_RULE)
    .default(125),
});

export function readConfig(variables: Record<string, string | undefined>): Config {
  const env = parse(environmentSchema, Object.fromEntries(Object.entries(variables).filter(([, value]) => value)));
  const url = new URL(env.GATEHOUSE_URL ?? `http://localhost:${env.PORT}`);
  const { GATEHOUSE_ADMIN_USERNAME: username, GATEHOUSE_ADMIN_PASSWORD: password } = env;
  const cookieDomain = env.GATEHOUSE_COOKIE_DOMAIN ?? null;

  if (!username !== !password) {
    const path = username ? "GATEHOUSE_ADMIN_PASSWORD" : "GATEHOUSE_ADMIN_USERNAME";
    throw invalid({ path, message: "Set the first administrator's username and password together." });
  }
  if (cookieDomain && !`.${url.hostname}`.endsWith(`.${cookieDomain}`)) {
    const message = `Browsers would drop the cookie, because ${url.hostname} is not inside ${cookieDomain}.`;
    throw invalid({ path: "GATEHOUSE_COOKIE_DOMAIN", message });
  }
  return {
    port: env.PORT,
    host: env.GATEHOUSE_HOST,
    url: url.origin,
    secure: url.protocol === "https:",
    dataDir: resolve(env.GATEHOUSE_DATA_DIR),
    postgresUrl: env.DATABASE_URL ?? null,
    secret: env.GATEHOUSE_SECRET ?? null,
    multiTenant: env.GATEHOUSE_MULTI_TENANT,
    firstAccount: env.GATEHOUSE_ACCOUNT,
    firstAdmin: username && password ? { username, password } : null,
    trustedProxies: env.GATEHOUSE_TRUSTED_PROXIES.map(toRange),
    cookieDomain,
    privateHosts: env.GATEHOUSE_PRIVATE_HOSTS,
    metadataHosts: env.GATEHOUSE_METADATA_HOSTS,
    metricsToken: env.GATEHOUSE_METRICS_TOKEN ?? null,
    logLevel: env.GATEHOUSE_LOG_LEVEL,
    auditToLog: env.GATEHOUSE_AUDIT_STDOUT,
    keepAliveSeconds: env.GATEHOUSE_KEEP_ALIVE_SECONDS,
  };
}

export function secretFile(dataDir: string): string {
  return join(dataDir, "secret");
}

/** Where the secret comes from, for messages. */
export function secretSource({ secret, dataDir }: Config): string {
  return secret ? "GATEHOUSE_SECRET" : secretFile(dataDir);
}
