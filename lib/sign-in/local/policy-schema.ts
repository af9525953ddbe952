import { z } from "zod";
import { MAX_NETWORKS } from "@/lib/accounts/local-login-policy";
import { asNetwork, isNetwork } from "@/lib/accounts/networks";
import { quote } from "@/lib/platform/text";

const networkSchema = z
  .string()
  .trim()
  .max(64, { abort: true })
  .overwrite(asNetwork)
  .refine(isNetwork, {
    error: ({ input }) =>
      `${quote(String(input))} is not a CIDR range or an IP address. Use a form such as 192.0.2.0/24, 2001:db8::/32 or 192.0.2.7.`,
  });

export const localLoginPolicySchema = z.strictObject({
  requireSecondFactor: z.boolean().default(false),
  networks: z.array(networkSchema).max(MAX_NETWORKS, `Use at most ${MAX_NETWORKS} ranges.`).default([]),
  refuseCommonPasswords: z.boolean().default(false),
});
