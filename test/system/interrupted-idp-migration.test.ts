// Finish and Cancel of a migration between two IdPs, with the server killed halfway.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { launch } from "@/demo/launch";
import { withClient } from "@/lib/database/postgres-url";
import { connect, me, samlSettings } from "../support/idp";
import { linkManyUsers, MIGRATION } from "../support/linked-users";
import { startPostgres } from "../support/postgres";
import { query } from "../support/query";
import { severalIdps } from "../support/several-idps";

const USERS = 50_000;
const ENDINGS = [
  { name: "Done", kept: "new", dropped: "old", request: ["PATCH", { state: "done" }], other: ["DELETE"] },
  { name: "Cancel", kept: "old", dropped: "new", request: ["DELETE"], other: ["PATCH", { state: "done" }] },
];

describe.each(["SQLite", "PostgreSQL"])("with 50,000 linked users on %s", (database) => {
  let postgres, filled, credentials;
  beforeAll(async () => {
    postgres = database === "PostgreSQL" ? await startPostgres() : undefined;
    filled = await launch({ env: { DATABASE_URL: postgres?.url, GATEHOUSE_SECRET: crypto.randomUUID() } });
    const api = await filled.api();
    await connect(api);
    await linkManyUsers(filled, api, USERS);
    credentials = api.credentials;
    await filled.stop();
  }, 120_000);
  afterAll(async () => {
    await filled?.remove();
    postgres?.remove();
  });

  /** Both tests start from the same users. */
  async function launchCopy(name) {
    const [url, other] = [name, "template1"].map((each) => postgres?.url.replace(/postgres$/, each));
    if (other) await withClient(other, (client) => client.query(`CREATE DATABASE ${name} TEMPLATE postgres`));
    const env = { DATABASE_URL: url, GATEHOUSE_SECRET: filled.env.GATEHOUSE_SECRET };
    const gatehouse = await launch({ env, data: url ? undefined : filled.env.GATEHOUSE_DATA_DIR });
    onTestFinished(() => gatehouse.remove());
    return gatehouse;
  }

  test.each(ENDINGS)("$name completes by itself after a SIGKILL", async ({ kept, dropped, request, other }) => {
    const gatehouse = await launchCopy(`keep_${kept}`);
    const api = apiClient(gatehouse.address, credentials);
    const send = ([method, body]) => api.call(method, MIGRATION, body);
    const count = async (rows) => Number((await query(gatehouse.env, `SELECT COUNT(*) FROM ${rows}`))[0][0]);
    const at = (slug) => `"identityProviderId" = (SELECT "id" FROM "IdentityProvider" WHERE "slug" = '${slug}')`;
    const stillLinked = () => count(`"Identity" WHERE ${at(dropped)}`);
    expect(await stillLinked()).toBe(USERS);

    const answer = send(request).catch(() => "no answer");
    await expect.poll(stillLinked, { timeout: 60_000, interval: 100 }).toBeLessThan(USERS * 0.9);
    await gatehouse.stop("SIGKILL");
    expect(await answer).toBe("no answer");
    expect(await stillLinked()).toBeGreaterThan(0);

    await gatehouse.start();
    expect((await send(other)).body.code, "the other ending").toBe("not_allowed");
    const ending = () => count(`"IdentityProvider" WHERE "migration" LIKE '%"state":"%ing"%'`);
    await expect.poll(ending, { timeout: 200_000, interval: 500 }).toBe(0);

    const ownName = `"username" = REPLACE("email", '@example.org', '.${kept}')`;
    expect({
      users: await count(`"User" WHERE ${ownName} AND "usernameKey" = "username" AND NOT "disabled"`),
      keptIdentities: await count(`"Identity" WHERE ${at(kept)} AND "movedAs" IS NULL`),
      keptSessions: await count(`(SELECT DISTINCT "userId" FROM "Session" WHERE ${at(kept)}) AS s`),
      droppedIdentities: await stillLinked(),
      droppedSessions: await count(`"Session" WHERE ${at(dropped)}`),
    }).toEqual({ users: USERS, keptIdentities: USERS, keptSessions: USERS, droppedIdentities: 0, droppedSessions: 0 });
    for (const side of [kept, dropped]) await api.must("PUT", `/identity-providers/${side}`, { saml: samlSettings() });
    const signInAt = (side) =>
      severalIdps({ api, address: gatehouse.address })
        .signInAt(side, `person-777.${side}`, { email: "person-777@example.org" })
        .then(me);
    expect((await signInAt(kept)).id).toMatch(/-777$/);
    expect(await signInAt(dropped)).toBeNull();
    expect(gatehouse.output).not.toContain("unexpected error");
  });
});
