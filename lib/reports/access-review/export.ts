import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { type CsvColumns, csvResponse } from "@/lib/platform/http/csv";
import type { Access } from "./access";
import { openReview, type ReviewQuery } from "./review";

/** Each row names the account, the time and who made the export, so that the file stays a plain table. */
export async function accessCsv(actor: Actor, query: ReviewQuery): Promise<Response> {
  const review = await openReview(actor, query);
  const [{ name: account }, now] = [await accountView(actor.accountId), new Date()];
  const creator = actor.tokenCreator ? `, with a token created by ${actor.tokenCreator.name}` : "";
  const columns: CsvColumns<Access> = {
    Username: ({ username }) => username,
    Kind: ({ provider }) => provider,
    Name: ({ displayName }) => displayName,
    Email: ({ email }) => email,
    Application: ({ application }) => application,
    Role: ({ role }) => role,
    Reason: ({ reason }) => reason,
    "Console access": ({ consoleAccess }) => consoleAccess ?? null,
    Since: ({ since, sinceOrEarlier }) => (sinceOrEarlier ? `${since} or earlier` : since),
    Expires: ({ expiresAt }) => expiresAt,
    "Last used": ({ lastUsedAt, lastUsedOrLater }) => (lastUsedOrLater ? `${lastUsedAt} or later` : lastUsedAt),
    "User ID": ({ userId }) => userId,
    Account: () => account,
    "As of": () => (review.at ?? now).toISOString(),
    "Exported by": () => actor.name + creator,
    "Exported at": () => now.toISOString(),
    ...(review.warnings.length > 0 && { Warning: () => review.warnings.join(" ") }),
  };
  async function* rows(): AsyncGenerator<(string | null)[][]> {
    for await (const batch of review.batches())
      yield batch.map((access) => Object.values(columns).map((cell) => cell(access)));
  }
  const slug = review.applications.find(({ id, slug }) => [id, slug].includes(query.application ?? ""))?.slug;
  const asOf = review.at && `as-of-${review.at.toISOString().slice(0, 16).replace(":", "")}Z-exported`;
  const name = ["access-review", slug?.replace("@", ""), asOf].filter(Boolean).join("-");
  return csvResponse(name, Object.keys(columns), rows());
}
