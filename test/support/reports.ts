// Asks every report that says whether a user may open an application, and with which roles.
import HomePage from "@/app/(console)/page";
import { Home } from "@/components/home/home";
import { roleNames } from "./idp";
import { insideNextJs } from "./next-headers";

const propsOf = (type, node) =>
  node?.type === type
    ? node.props
    : [node?.props?.children ?? []]
        .flat()
        .map((child) => propsOf(type, child))
        .find(Boolean);

/** The names of the applications and roles on the home page of a browser that is signed in. */
export async function homePageOf(browser) {
  let page;
  const request = new Request(browser.address, { headers: { cookie: browser.cookiesFor("/controller") } });
  await insideNextJs(async () => {
    page = await HomePage();
    return new Response();
  })(request);
  const { applications, user } = propsOf(Home, page);
  return { applications: applications.map(({ name }) => name), roles: roleNames(user) };
}

/** `mayOpen` and `roles` each have one answer for each report. */
export async function reportsAbout(api, id, application) {
  const user = await api.must("GET", `/users/${id}`);
  const about = new URLSearchParams({ username: user.username, provider: user.provider, application: application.id });
  const search = new URLSearchParams({ q: user.username, application: application.id });
  const [review, explanation, preview, holders] = await Promise.all([
    api.must("GET", `/access-review?${search}`),
    api.must("GET", `/access-review/explain?${about}`),
    api.must("GET", `/applications/${application.id}/claims?${about}`),
    api.must("GET", `/users?${search}&role=${application.roles[0]}`),
  ]);
  return {
    user,
    explanation,
    mayOpen: {
      review: review.items.some(({ userId }) => userId === id),
      explain: explanation.mayEnter,
      preview: preview.mayEnter,
    },
    roles: { userPage: roleNames(user), preview: preview.claims.roles },
    listedUnderAllowedRole: holders.items.some((holder) => holder.id === id),
  };
}

export const everyReport = (mayOpen) => ({ review: mayOpen, explain: mayOpen, preview: mayOpen });
