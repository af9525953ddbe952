// A random account, in the shape of its file. Each value is in the form that the console stores.

import fc from "fast-check";
import { ALERT_FORMATS } from "@/lib/activity/alert-formats";
import { fold } from "@/lib/platform/text";
import { GROUP_FORMATS } from "@/lib/role-mapping/groups";
import { ADMIN_ROLE, STARTING_ROLES } from "@/lib/role-mapping/names";
import { KEYS, newKeys } from "../idp";

const AWKWARD = [
  ...["no", "No", "on", "y", "true", "null", "~", "1e3", "0123", "0x1f", "1_000", ".inf", "12", "12:30", "2030-01-31"],
  ...["it's", '"quoted"', "'", "back\\slash", "#", "a #b", "a: b", "a:", "- a", "-", "? a", "---", "...", "=", "<<"],
  ...["*a", "&a", "!a", "|", ">", "%a", "@a", "`a", "[a]", "{a: b}", "a, b", "a.b", "a  b", "constructor", "toString"],
  ...["Équipe", "営業部", "مدير", "🙂", "a\u00a0b", "a\ufeffb", "a\uffff"],
];
const DELIMITERS = [
  ";",
  ",",
  "\n",
  "\r\n",
  "\n\n",
  "\t",
  " ",
  " | ",
  "\n ",
  "\n\u00a0",
  "\u2028",
  "\u0085",
  "\u007f",
  "\0",
];
const PICTURES = { png: "89504e470d0a1a0a", jpeg: "ffd8ff", webp: "524946460000000057454250" };
const CERTIFICATES = [KEYS.certificate, (await newKeys()).certificate];

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const oneOf = (...values) => fc.constantFrom(...values);
const orNull = (value) => fc.option(value, { freq: 3 });
const some = (values, minLength = 0) =>
  fc.shuffledSubarray(values, { minLength, maxLength: Math.min(3, values.length) });
const flag = fc.boolean();
const text = fc.oneof(
  { arbitrary: oneOf(...AWKWARD), weight: 4 },
  fc.string({ minLength: 1, maxLength: 8 }).map((each) => `${each}x`.trim()),
);
const texts = (minLength = 0) => fc.uniqueArray(text, { minLength, maxLength: 3 });
const URLS = ["https://a.example.org/x", "https://b.example.org:8443/y?z=1&no=%20", "http://localhost:9/"];
const url = oneOf(...URLS);
const SLUGS = ["no", "1e3", "0123", "null", "true", "a-b"];
const bySlug = (entries, maxLength) => fc.uniqueArray(entries, { selector: ({ slug }) => slug, maxLength });

function mapping(roles) {
  const kind = fc.oneof(
    record({ group: text }),
    record({ group: text.map((each) => `${each}*`), match: oneOf("wildcard") }),
    record({ group: oneOf("CN=Ops,DC=org", "CN=Doe\\, J,OU=#1"), match: oneOf("dn") }),
  );
  return fc
    .tuple(kind, some(roles), orNull(text))
    .map(([row, roles, label]) => ({ ...row, roles, ...(label && { label }) }));
}

const saml = (roles) =>
  record({
    loginUrl: url,
    certificates: some(CERTIFICATES, 1),
    logoutUrl: orNull(url),
    idpEntityId: orNull(text),
    attributes: record(
      Object.fromEntries(
        ["id", "username", "displayName", "email", "firstName", "lastName"].map((name) => [name, orNull(text)]),
      ),
    ),
    access: orNull(record({ attribute: text, values: texts(1) })),
    groups: record({
      attribute: orNull(text),
      extraAttributes: texts(),
      childElement: oneOf(null, "name", "null"),
      format: oneOf(...GROUP_FORMATS),
      delimiter: oneOf(...DELIMITERS),
      pattern: oneOf("CN=([^,]+)", "(\\w+): #", " (.+) "),
      ldap: flag,
      ignoreCase: flag,
    }),
    mappings: fc.array(mapping(roles), { maxLength: 6 }),
    defaultRoles: some(roles),
    defaultRolesFor: oneOf("unmapped", "everyone"),
    clockSkewSeconds: oneOf(0, 180, 299),
    useIdpSessionExpiry: flag,
    allowWeakSignatures: flag,
    allowIdpInitiated: flag,
    loginBinding: oneOf("redirect", "post"),
    loginHintParameter: oneOf(null, "login_hint", "null"),
    signRequests: flag,
    requireEncryption: flag,
    singleLogoutUrl: orNull(url),
    singleLogoutResponseUrl: orNull(url),
    autoRedirect: flag,
    createUsers: flag,
    entityId: oneOf(null, "urn:sp", "0123", "~"),
    nameIdFormat: oneOf(null, "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent", "null"),
    forceAuthn: flag,
    authnContexts: some(["urn:a", "urn:b#c", "1e3"]),
    replayDays: fc.integer({ min: 0, max: 90 }),
    sessionHours: oneOf(0.1, 1 / 3, 12, 720),
    metadataUrl: oneOf(null, "https://localhost:9/metadata"),
  }).map((each) => ({ ...each, metadataUrl: each.idpEntityId && each.metadataUrl }));

const idp = (slug, roles) =>
  record({
    slug,
    name: text,
    enabled: flag,
    hidden: flag,
    domains: some(["example.org", "xn--bcher-kva.example", "1.example"]),
    shareLocalRoles: flag,
    matchBy: oneOf("userName", "externalId"),
    saml: fc.option(saml(roles), { freq: 5 }),
  });

const oidc = flag.chain((isPublic) => {
  const uris = isPublic ? [...URLS, "org.example.app:/done"] : URLS;
  return record({
    redirectUris: some(uris, 1),
    postLogoutRedirectUris: some(uris),
    backchannelLogoutUri: orNull(url),
    public: oneOf(isPublic),
  });
});

const application = (roles) =>
  record({
    slug: oneOf(...SLUGS, "1_000"),
    name: text,
    url: oneOf("https://app.example.org", "https://example.org/a/", "http://[::1]:9/"),
    roles: some(roles),
    publicPaths: some(["/", "/healthz", "/hooks/*", "/a:b,c"]),
    allowPreflight: flag,
    sendRoles: oneOf("all", "allowed"),
    roleAliases: fc.array(fc.tuple(oneOf(...roles), text), { maxLength: 4 }).map(Object.fromEntries),
    attributes: fc.uniqueArray(record({ attribute: text, name: oneOf("no", "null", "Cost-Centre") }), {
      selector: ({ name }) => name,
      maxLength: 3,
    }),
    headerEncoding: oneOf("percent", "utf8"),
    allowTokens: flag,
    oidc: fc.option(oidc, { freq: 2 }),
  });

const logo = fc
  .tuple(oneOf(...Object.entries(PICTURES)), fc.uint8Array({ maxLength: 200, size: "max" }))
  .map(
    ([[type, start], rest]) =>
      `data:image/${type};base64,${Buffer.concat([Buffer.from(start, "hex"), rest]).toString("base64")}`,
  );

const OTHER_ROLES = STARTING_ROLES.filter((name) => name !== ADMIN_ROLE);

/** A starting role that is neither listed nor renamed is deleted. */
const roles = fc
  .tuple(
    text,
    fc.uniqueArray(
      record({
        name: fc.oneof({ arbitrary: text, weight: 2 }, oneOf(...OTHER_ROLES, "USER")),
        description: fc.oneof(text, oneOf("")),
        consoleAccess: oneOf("none", "read"),
      }),
      { selector: ({ name }) => fold(name), maxLength: 8 },
    ),
    some(OTHER_ROLES),
  )
  .map(([description, others, renamed]) => {
    const free = renamed.filter((old) => !others.some(({ name }) => fold(name) === fold(old)));
    const isNew = ({ name }) => !OTHER_ROLES.some((old) => fold(old) === fold(name));
    return [
      { name: ADMIN_ROLE, description, consoleAccess: "none" },
      ...others.map((role) => (isNew(role) && free.length > 0 ? { ...role, renamedFrom: free.pop() } : role)),
    ];
  });

export const randomAccount = fc.noBias(
  roles.chain((roles) => {
    const names = roles.map(({ name }) => name);
    return record({
      provider: oneOf("saml", "local"),
      roles: oneOf(roles),
      identityProviders: fc
        .tuple(idp(oneOf("default"), names), bySlug(idp(oneOf(...SLUGS), names), 3))
        .map((each) => each.flat()),
      applications: bySlug(application(names), 4),
      branding: record({ name: orNull(text), signInLabel: orNull(text), help: orNull(text), logo: orNull(logo) }),
      alerts: record({
        url: orNull(fc.uuid().map((path) => `http://127.0.0.1:9/${path}`)),
        format: oneOf(...ALERT_FORMATS),
      }),
      retention: record({ days: orNull(fc.integer({ min: 1, max: 3650 })) }),
      localLoginPolicy: record({
        requireSecondFactor: flag,
        networks: some(["192.0.2.0/24", "2001:db8::/32", "::/0"]),
        refuseCommonPasswords: flag,
      }),
    }).map((each) => ({ ...each, provider: each.identityProviders[0].saml ? each.provider : "local" }));
  }),
);
