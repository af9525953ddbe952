// Asks the real gate and every report about everyone, and compares their answers with the model.
import { setTimeout } from "node:timers/promises";
import { expect } from "vitest";
import { me, roleNames, verify } from "../idp";
import { decoded } from "../oidc";
import { everyReport, homePageOf, reportsAbout } from "../reports";
import { accessOf, endWhatIsLost, isLinked, ROLES, SIDES, sideThatCounts, usernameOf } from "./model";

const atGate = ({ status, headers }) => ({ status, id: headers["remote-id"], roles: headers["remote-roles"] });

function expectedAtGate({ id }, { roles, mayOpen }, ended) {
  if (ended) return { status: 401 };
  return mayOpen ? { status: 200, id, roles: roles.join() } : { status: 403 };
}

/** It asks with the tokens that the session got earlier, and for new ones if it has none. */
async function checkOidc({ ways: { client } }, session, { roles, mayOpen }) {
  if (!session.tokens && session.ended) return;
  if (!session.tokens) {
    if (!mayOpen) return expect((await session.browser.open(client.authUrl())).status, "authorization").toBe(403);
    const { code } = await client.authorize(session.browser, { scope: "openid profile roles" });
    session.tokens = (await client.redeem(code)).body;
    expect(decoded(session.tokens.id_token), "ID token").toMatchObject({ sub: session.person.id, roles });
  }
  const { status, body } = await client.userinfo(session.tokens);
  if (mayOpen && !session.ended) return expect(body, "UserInfo").toMatchObject({ sub: session.person.id, roles });
  expect([status, (await client.refresh(session.tokens)).status], "UserInfo and refresh").toEqual([401, 400]);
  session.tokens = undefined;
}

async function checkSession(company, session) {
  const { person, side, browser, ended } = session;
  const [access, label] = [accessOf(company, person), `the session of ${person.email} through ${side}`];
  expect(atGate(await verify(browser, "&app=wiki")), label).toEqual(expectedAtGate(person, access, ended));
  await checkOidc(company, session, access);
  if (ended) return;
  const [user, home] = [await me(browser), await homePageOf(browser)];
  const isAdmin = (await company.site.cookieApi(browser).call("GET", "/roles")).status === 200;
  expect(
    { me: roleNames(user), home: home.roles, offered: home.applications.includes("Wiki"), isAdmin },
    label,
  ).toEqual({
    me: access.roles,
    home: access.roles,
    offered: access.mayOpen,
    isAdmin: access.roles.includes(ROLES.shared),
  });
  if (isAdmin) company.seen.add(`shared roles through ${sideThatCounts(company, person)}`);
}

async function checkReports(company, person) {
  const { roles, allowed, mayOpen } = accessOf(company, person);
  const identityProvider = company[sideThatCounts(company, person)].slug;
  expect(await reportsAbout(company.site.api, person.id, company.ways.application), person.email).toMatchObject({
    user: { username: usernameOf(person), disabled: person.disabled, access: { allowed, identityProvider } },
    mayOpen: everyReport(mayOpen),
    roles: { userPage: roles, preview: roles },
    listedUnderAllowedRole: roles.includes(company.ways.application.roles[0]),
  });
}

async function checkCounts(company) {
  const { site, people, state } = company;
  const { items } = await site.api.must("GET", "/role-usage");
  for (const role of Object.values(ROLES)) {
    const holders = people.filter((person) => accessOf(company, person).roles.includes(role)).length;
    const localHolders = role === ROLES.shared ? 2 : 0;
    expect(items.find(({ name }) => name === role).holders, `holders of ${role}`).toBe(holders + localHolders);
  }
  const { status, body } = await site.api.call("GET", company.path);
  if (state === "none") return expect(status).toBe(404);
  const isLockedOut = (person) => isLinked(person) && SIDES.some((side) => person.at[side].inactive);
  expect(body, "the migration's report").toMatchObject({
    state,
    linked: people.filter(({ at }) => at.new).length,
    lockedOut: people.filter(isLockedOut).length,
    leftBehind: people.filter(({ at, disabled }) => !at.new && !disabled && !at.old.inactive).length,
    duplicates: [],
  });
}

/** The newest that is live and the newest that has ended, for each person and IdP. It keeps a long history quick. */
const newest = (list) => [
  ...new Map(list.map((each) => [[each.person.id, each.side, each.ended].join(), each])).values(),
];

export async function checkEverything(company) {
  endWhatIsLost(company);
  for (const session of newest(company.sessions)) await checkSession(company, session);
  for (const { person, side, secret, ended } of newest(company.tokens)) {
    const expected = expectedAtGate(person, accessOf(company, person), ended);
    expect(atGate(await company.ways.withToken(secret)), `the token of ${person.email} through ${side}`).toEqual(
      expected,
    );
    company.seen.add(`a token that ${ended ? "has ended" : "works"}`);
  }
  for (const person of company.people) await checkReports(company, person);
  await checkCounts(company);
  const admitted = company.people.filter((person) => accessOf(company, person).mayOpen);
  company.past.push({
    at: new Date(),
    admitted: admitted.map((person) => `${person.id} ${usernameOf(person)}`).sort(),
  });
  // The next change must come in a later millisecond.
  await setTimeout(2);
}

/** Call it once the people, their IdPs and their migration are gone. */
export async function checkPastReviews({ site, people, past }) {
  for (const [step, { at, admitted }] of past.entries()) {
    const { items } = await site.api.must("GET", `/access-review?application=wiki&at=${at.toISOString()}`);
    const listed = items.filter(({ userId }) => people.some(({ id }) => id === userId));
    expect(
      listed.map(({ userId, username }) => `${userId} ${username}`).sort(),
      `the review after check ${step}`,
    ).toEqual(admitted);
  }
}
