// Made-up entries for the sign-in log, each marked as such. For screenshots and the benchmark.

import type { Gatehouse } from "@/demo/launch";
import { type ResponseSpec, signedResponse } from "@/demo/response";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { accountView } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { idAt } from "@/lib/platform/ids";
import { searchable } from "@/lib/platform/text";
import { DAY, MINUTE } from "@/lib/platform/time";
import { serviceProviderUrls } from "@/lib/platform/urls";
import { SAMPLE_ADDRESS } from "@/lib/reports/overview";
import { firstFailure } from "@/lib/saml/definitions/check";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { setRunner } from "@/lib/saml/run-task";
import { blankSaml } from "@/lib/saml/settings";
import { perform } from "@/lib/saml/tasks";
import { allChecks, NO_HISTORY, runChecks } from "@/lib/sign-in/saml/checks";
import { newRequestId } from "@/lib/sign-in/saml/request-id";
import { open } from "@/server/open";

const STEP = 2000;
const PEOPLE = 40;

type Sample = Pick<Row.SignIn, "outcome" | "username" | "verified" | "checks" | "cause" | "search">;

/** Runs the real checks on a response that was made for it, so that each entry is one that a sign-in could write. */
async function samples(accountId: string): Promise<{ accepted: Sample[]; refused: Sample[] }> {
  const [account, now] = [await accountView(accountId), Date.now()];
  const keys = await generateKeyPair({ commonName: "Sample IdP", now });
  const nextKeys = await generateKeyPair({ commonName: "Sample IdP, next key", now });
  const saml = { ...blankSaml(), loginUrl: "https://idp.example.org/sso", certificates: [keys.certificate] };
  const { entityId: audience, acsUrl } = serviceProviderUrls(account.name, saml);

  const sample = async (person: number, changes: Partial<ResponseSpec> = {}, signer = keys): Promise<Sample> => {
    const [username, inResponseTo] = [`sample-person-${person}`, newRequestId("live", account)];
    const spec = { issuer: "https://idp.example.org", audience, acsUrl, inResponseTo, nameId: username, ...changes };
    const message = Buffer.from(signedResponse(spec, signer)).toString("base64");
    const response = await runChecks(account, saml, message, { now: Date.now(), acceptsRequest: () => true });
    const checks = allChecks(response, NO_HISTORY);
    const failure = firstFailure(checks);
    const outcome = failure ? "refused" : "accepted";
    return {
      outcome,
      username,
      verified: response.verified !== null,
      checks: Json.SignIn.checks.write(checks),
      cause: failure ? `saml:${failure.id}` : null,
      search: searchable(username, outcome, SAMPLE_ADDRESS, failure?.id),
    };
  };
  return {
    accepted: await Promise.all(Array.from({ length: PEOPLE }, (_, person) => sample(person))),
    refused: [
      await sample(3, {}, nextKeys),
      await sample(11, { audience: `${audience}/` }),
      await sample(24, {}, nextKeys),
      await sample(37, { now: now - 20 * MINUTE }),
    ],
  };
}

function entry({ id: identityProviderId, accountId }: IdpRef, time: number, index: number, sample: Sample): Row.SignIn {
  return {
    ...sample,
    id: idAt(time) + index.toString(16).padStart(12, "0"),
    accountId,
    at: new Date(time),
    provider: "saml",
    identityProviderId,
    reference: "SAMPLE",
    address: SAMPLE_ADDRESS,
    conflict: null,
    lockout: null,
  };
}

/** Spreads them over the 29 days before today, with quiet weekends and one bad day. */
export async function addSampleHistory({ env }: Gatehouse, accepted: number, refused: number): Promise<void> {
  await open({ env });
  const idp = await db().identityProvider.findFirstOrThrow();
  setRunner(async (task) => perform(task));
  const all = await samples(idp.accountId);
  const days = Array.from({ length: 29 }, (_, day) => (Math.floor(Date.now() / DAY) - 29 + day) * DAY);
  const weighted = days.flatMap((start, day) =>
    Array<number>(new Date(start).getUTCDay() % 6 === 0 ? 2 : 9 + ((day * 7) % 5)).fill(start),
  );
  for (let from = 0; from < accepted + refused; from += STEP) {
    const data = Array.from({ length: Math.min(STEP, accepted + refused - from) }, (_, offset) => {
      const index = from + offset;
      const start = index >= accepted && index % 4 === 0 ? days[22] : weighted[(index * 101) % weighted.length];
      const among = index >= accepted ? all.refused : all.accepted;
      return entry(idp, (start ?? 0) + ((index * 7_919_000) % DAY), index, among[index % among.length] as Sample);
    });
    await db().signIn.createMany({ data });
  }
  await db().$disconnect();
}
