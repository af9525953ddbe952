import { jsonClient } from "@/demo/api-client";
import { readRequest } from "@/demo/request";
import { HttpBrowser } from "./http-browser";
import { answer, KEYS, LOGIN_URL } from "./idp";

export const CONNECTION = { loginUrl: LOGIN_URL, certificates: [KEYS.certificate], groups: { attribute: "groups" } };

/** Creates a set-up link with `api`, and returns a client that has only that link's token. */
export async function createLink(address, api, { slug = "default", ...fields } = {}) {
  const created = await api.must("POST", `/identity-providers/${slug}/setup-links`, { name: "Dana", ...fields });
  const token = new URL(created.url).hash.slice(1);
  const client = jsonClient(`${address}/controller/api/setup-link`, { authorization: `Bearer ${token}` });

  /** Begins a test, and gives the request that the IdP would receive. */
  async function beginTest() {
    const browser = new HttpBrowser(address);
    const begun = await browser.open("/controller/api/setup-link/saml/tests", {
      method: "POST",
      headers: client.credentials,
    });
    const { id, url } = JSON.parse(begun.text);
    const asked = readRequest(new URL((await browser.open(url)).headers.location).searchParams);
    return { browser, id, url, asked };
  }
  return {
    ...created,
    ...client,
    token,
    beginTest,
    works: async () => (await client.call("GET", "/connection")).status === 200,
    propose: (saml = CONNECTION, submit = false) => client.must("PUT", "/connection", { saml, submit }),
    /** A whole test sign-in. `make` builds the IdP's response. */
    async test(make = answer) {
      const { browser, id, asked } = await beginTest();
      const last = await browser.post(asked, make(asked));
      return { browser, last, report: (await client.must("GET", `/saml/tests/${id}`)).report };
    },
  };
}
