// What should be true of a company with two IdPs, "old" and "new". It uses none of Gatehouse's code.

export const SIDES = ["old", "new"];
export const ROLES = {
  asserted: "User",
  pushed: "Dashboard Viewer",
  assigned: "Workflow Executor",
  shared: "Account Administrator",
};
export const ALLOWED_ROLES = [ROLES.asserted, ROLES.pushed, ROLES.shared];

/** What Gatehouse knows of a person from one IdP. `scim` is "none", "provisioned" or "deleted". */
export const newIdentity = (name, isStaff) => ({ name, isStaff, isPushed: false, inactive: false, scim: "none" });

export const isLinked = ({ at }) => Boolean(at.old && at.new);
export const usernameOf = ({ at }) => (at.new ?? at.old).name;
export const isBlocked = ({ disabled, at }) => disabled || SIDES.some((side) => at[side]?.inactive);

/** The IdP of their latest sign-in, or the other while that one is off. */
export function sideThatCounts(company, { at, latest }) {
  const sides = SIDES.filter((side) => at[side]);
  const ordered = sides.includes(latest) ? [latest, ...sides.filter((side) => side !== latest)] : sides;
  return ordered.find((side) => company[side].on) ?? ordered[0];
}

export function accessOf(company, person) {
  const side = sideThatCounts(company, person);
  const { name, isStaff, isPushed } = person.at[side];
  // A mapped group goes before role sharing.
  const shared = company[side].sharesRoles && name === company.localName && !isStaff && !isPushed;
  const holds = { asserted: isStaff, pushed: isPushed, assigned: person.isAssigned, shared };
  const roles = Object.keys(ROLES).flatMap((source) => (holds[source] ? ROLES[source] : []));
  const allowed = !isBlocked(person) && company[side].on;
  return { roles: roles.sort(), allowed, mayOpen: allowed && roles.some((role) => ALLOWED_ROLES.includes(role)) };
}

/** Ends the sessions and tokens that the present state does not allow. None of them ever comes back. */
export function endWhatIsLost(company) {
  const isCutOff = ({ person, side }) => isBlocked(person) || !company[side].on || !person.at[side];
  for (const session of company.sessions) session.ended ||= isCutOff(session);
  for (const token of company.tokens) token.ended ||= isCutOff(token) || !accessOf(company, token.person).mayOpen;
}

/** An identity that is dropped while its IdP has the person deactivated leaves them disabled. */
export function dropIdentity(person, side) {
  person.disabled ||= person.at[side].inactive;
  person.at[side] = undefined;
}

export const DROPPED_BY = { finishing: "old", cancelling: "new" };
