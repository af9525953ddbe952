// What the company's administrator enters on the first day.
import type { Api } from "../api-client";
import type { Idp } from "../idp";
import { startOidcApplication } from "../oidc-application";
import { startProxy, startSampleApplication } from "../sample-application";

const ROLES = [
  { name: "Employee" },
  { name: "Developer" },
  { name: "Payroll Clerk" },
  { name: "Support Agent" },
  { name: "Auditor", consoleAccess: "read" },
];

export const MAPPINGS = [
  { group: "IT Admins", roles: ["Account Administrator"] },
  { group: "All Staff", roles: ["Employee"] },
  { group: "Engineering", roles: ["Dashboard Viewer", "Developer"] },
  { group: "Databases", roles: ["DB Monitoring Administrator"] },
  { group: "Finance", roles: ["Payroll Clerk"] },
  { group: "People Operations", roles: ["Payroll Clerk"] },
  { group: "Leadership", roles: ["Dashboard Viewer"] },
  { group: "Security", roles: ["Auditor"] },
];

/** Each application, with the role that it needs and the groups whose people open it. */
export const APPLICATIONS = [
  { name: "Wiki", role: "Employee", usedBy: ["All Staff"] },
  { name: "Dashboards", role: "Dashboard Viewer", usedBy: ["Databases", "Leadership", "IT Admins"] },
  { name: "Payroll", role: "Payroll Clerk", usedBy: ["Finance"] },
  { name: "Deployments", role: "Developer", usedBy: ["Engineering"], oidc: true },
];

export const samlSettings = ({ loginUrl, entityId }: Idp, certificate: string): object => ({
  loginUrl,
  idpEntityId: entityId,
  certificates: [certificate],
  attributes: { id: "employeeId", displayName: "displayName", email: "email" },
  groups: { attribute: "groups" },
  mappings: MAPPINGS,
  sessionHours: 7 * 24,
});

export async function addRolesAndBranding(api: Api): Promise<void> {
  await api.must("PUT", "/branding", {
    name: "Larkfield (demo)",
    signInLabel: "Sign in with the demo IdP",
    help: "This is a demo. The company and its people are made up.",
  });
  for (const role of ROLES) await api.must("POST", "/roles", role);
}

/** Starts and registers the applications, and returns their URLs by name. `address` is where Gatehouse will listen. */
export async function addApplications(api: Api, address: string): Promise<Record<string, string>> {
  const urls: Record<string, string> = {};
  for (const { name, role, oidc } of APPLICATIONS) {
    if (oidc) {
      urls[name] = (await startOidcApplication(api, [role], name)).url;
      continue;
    }
    const slug = name.toLowerCase();
    const verifyUrl = `${address}/controller/auth/verify?accountName=default&app=${slug}`;
    // They run on another host, to show that they need no shared domain with Gatehouse.
    urls[name] = `http://127.0.0.1:${(await startProxy(verifyUrl, await startSampleApplication(name))).port}`;
    await api.must("POST", "/applications", {
      slug,
      name,
      url: urls[name],
      roles: [role],
      allowTokens: slug === "wiki",
    });
  }
  return urls;
}
