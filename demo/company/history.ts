// The company's last three weeks. Each event goes through Gatehouse's own code, with the clock set back.
import { recordAccessHistory } from "@/lib/accounts/history/catch-up";
import { storeApplicationUse } from "@/lib/activity/application-use";
import { DAY, HOUR, MINUTE } from "@/lib/platform/time";
import { generateKeyPair } from "@/lib/saml/key-pair";
import type { SessionRef } from "@/lib/sign-in/sessions/cookies";
import type { Api } from "../api-client";
import { type Provisioned, provision, setActive } from "../directory";
import type { Idp } from "../idp";
import type { Gatehouse } from "../launch";
import type { Person } from "../people";
import { setClock } from "./clock";
import { apiAs, openApplication, scimWith, signIn, signInLocally } from "./in-process";
import { APPLICATIONS, addApplications, addRolesAndBranding, MAPPINGS, samlSettings } from "./set-up";
import { STAFF } from "./staff";

export const DAYS = 21;

export interface Company {
  applicationUrls: Record<string, string>;
  scimToken: string;
  staff: Provisioned[];
}

function named<Each extends { username: string }>(among: Each[], username: string): Each {
  const found = among.find((each) => each.username === username);
  if (!found) throw new Error(`The demo has nobody named ${username}.`);
  return found;
}

/** The start of each weekday since the first day, in UTC. */
function workdaysBefore(today: number): number[] {
  const days = Array.from({ length: DAYS - 1 }, (_, day) => (Math.floor(today / DAY) - DAYS + 1 + day) * DAY);
  return days.filter((day) => new Date(day).getUTCDay() % 6 !== 0);
}

/** A session lasts a week here, so each person signs in about that often, unless they are away. */
const signsInOn = (workday: number, person: number): boolean =>
  (person + workday) % 7 === 0 && (workday < 7 ? person % 11 > 0 : (3 * person + workday ** 2) % 5 > 0);

const passMinutes = (minutes: number): void => setClock(Date.now() + minutes * MINUTE);

/** Call it with the clock on the first day. It leaves the clock shortly before `today`, the present moment. */
export async function playHistory(gatehouse: Gatehouse, idp: Idp, today: number): Promise<Company> {
  const firstKeys = generateKeyPair({ commonName: "Demo IdP, first key", now: Date.now() });
  const signInAs = (username: string): Promise<SessionRef | null> => signIn(named(STAFF, username), idp.entityId, keys);
  const asLocalAdmin = async (): Promise<Api> => apiAs(await signInLocally("admin", gatehouse.password));
  const asAmara = async (): Promise<Api> => apiAs(await signInAs("amara"));
  async function changeSaml(api: Api, changes: object): Promise<void> {
    const { saml } = await api.must<{ saml: object }>("GET", "/authentication");
    await api.must("PUT", "/authentication", { provider: "saml", saml: { ...saml, ...changes } });
  }

  const admin = await asLocalAdmin();
  await addRolesAndBranding(admin);
  const applicationUrls = await addApplications(admin, gatehouse.address);
  const { token } = await admin.must<{ token: string }>("POST", "/provisioning/tokens", { name: "Demo IdP" });
  const scim = scimWith(token);
  const staff = await provision(scim, STAFF);
  let keys = await firstKeys;
  await admin.must("PUT", "/authentication", { provider: "saml", saml: samlSettings(idp, keys.certificate) });

  async function lendPayroll(username: string, until: number, reason: string): Promise<void> {
    const path = `/users/${named(staff, username).id}/roles/Payroll Clerk`;
    await (await asAmara()).must("PUT", path, { expiresAt: new Date(until).toISOString(), reason });
    await openApplication(await signInAs(username), "Payroll");
  }

  /** By the number of the workday. */
  const events: Record<number, () => Promise<unknown>> = {
    1: () => lendPayroll("rahul", Date.now() + 9 * DAY, "Moving the payroll database, ticket IT-412"),
    3: async () => openApplication(await signInAs("chiyo"), "Payroll"),
    5: async () =>
      changeSaml(await asAmara(), {
        mappings: [...MAPPINGS, { group: "Support", roles: ["Dashboard Viewer", "Support Agent"] }],
      }),
    // The IdP changes its key without notice, and the local administrator repairs it.
    8: async () => {
      keys = idp.keys;
      for (const [index, username] of ["elena", "felix", "thuy", "declan", "hana", "amara"].entries()) {
        passMinutes(2 + (index % 3));
        await signInAs(username);
      }
      await changeSaml(await asLocalAdmin(), { certificates: [keys.certificate] });
      await signInAs("amara");
    },
    10: () => setActive(scim, named(staff, "marcus"), false),
    12: () => lendPayroll("gabriela", today + 2 * DAY, "Checking the quarter's commissions, ticket FIN-88"),
  };

  async function work(person: Person): Promise<void> {
    const session = await signInAs(person.username);
    for (const { name, usedBy } of APPLICATIONS)
      if (person.attributes.groups?.some((group) => usedBy.includes(group))) await openApplication(session, name);
  }

  for (const [workday, start] of workdaysBefore(today).entries()) {
    setClock(start + 8 * HOUR);
    const arriving = STAFF.filter((person, index) => signsInOn(workday, index) && person.username !== "una").filter(
      ({ username }) => named(staff, username).active,
    );
    while (arriving.length > 0) {
      passMinutes(17 + ((workday * arriving.length) % 41));
      // Several at a time, which keeps the SAML worker busy and lets their writes share a commit.
      await Promise.all(arriving.splice(0, 5).map(work));
    }
    passMinutes(95 + 13 * workday);
    await events[workday]?.();
    await storeApplicationUse();
    await recordAccessHistory();
  }
  setClock(Math.max(Date.now(), today - 12 * MINUTE));
  await signInAs("una");
  return { applicationUrls, scimToken: token, staff };
}
