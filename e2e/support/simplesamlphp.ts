// Debian's SimpleSAMLphp as a real IdP on 127.0.0.1, which to a browser is another site than localhost.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "@/demo/free-port";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { startDaemon } from "@/test/support/daemon";

const ADYNAMO = {
  "User.OpenIDName": ["adynamo"],
  "User.fullName": ["Mr. Ajay Dynamo"],
  "User.email": ["Ajay.Dynamo@example.com"],
  "Groups-Membership": ["_Admin_", "_DBManager_"],
};

/** The person whom the pysaml2 IdP knows as "zoe". */
const ZMARTIN = { "User.OpenIDName": ["zmartin"], "User.email": ["zoe@example.org"], "Groups-Membership": ["Finance"] };

/** Each person's password is their username. */
export async function enterPassword(page, username = "adynamo") {
  await page.locator("#username").fill(username);
  await page.locator("#password").fill(username);
  await page.locator("#password").press("Enter");
}

export async function startSimpleSamlPhp(folder) {
  const port = await freePort();
  const base = `http://127.0.0.1:${port}`;
  mkdirSync(folder);
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const php = (name, variable, value) =>
    write(
      name,
      `<?php $${variable} = json_decode(base64_decode('${Buffer.from(JSON.stringify(value)).toString("base64")}'), true);`,
    );
  async function makeKey() {
    const keys = await generateKeyPair({ commonName: "SimpleSAMLphp", now: Date.now() });
    write("idp.key", keys.privateKey);
    write("idp.crt", keys.certificate);
  }
  /** Takes the attributes of each person, by username. */
  function setPeople(people) {
    const logins = Object.entries(people).map(([name, attributes]) => [`${name}:${name}`, attributes]);
    php("authsources.php", "config", { people: { 0: "exampleauth:UserPass", ...Object.fromEntries(logins) } });
  }
  await makeKey();
  setPeople({ adynamo: ADYNAMO, zmartin: ZMARTIN });
  php("saml20-idp-hosted.php", "metadata", {
    "__DYNAMIC:1__": {
      host: "__DEFAULT__",
      auth: "people",
      privatekey: "idp.key",
      certificate: "idp.crt",
      "sign.logout": true,
    },
  });
  php("config.php", "config", {
    baseurlpath: `${base}/`,
    certdir: `${folder}/`,
    metadatadir: `${folder}/`,
    tempdir: folder,
    secretsalt: crypto.randomUUID(),
    timezone: "UTC",
    "logging.handler": "errorlog",
    "enable.saml20-idp": true,
    "module.enable": { exampleauth: true, core: true, saml: true },
    "session.phpsession.savepath": folder,
    "session.cookie.secure": false,
    "metadata.sources": [{ type: "flatfile" }],
  });
  const args = [
    "-d",
    "display_errors=0",
    "-d",
    "opcache.enable=0",
    "-S",
    `127.0.0.1:${port}`,
    "-t",
    "/usr/share/simplesamlphp/www",
  ];
  const stop = await startDaemon(port, "php", args, { SIMPLESAMLPHP_CONFIG_DIR: folder });

  const readMetadata = async () => (await fetch(`${base}/saml2/idp/metadata.php`)).text();

  return {
    stop,
    setPeople,
    /** Returns the metadata with the new certificate. */
    changeKey: () => makeKey().then(readMetadata),
    url: (script, query = {}) => `${base}/saml2/idp/${script}.php?${new URLSearchParams(query)}`,
    metadata: await readMetadata(),
    /** Registers Gatehouse from its own metadata, as SimpleSAMLphp's parser reads it, with these options on top. */
    trust(xml, options = {}) {
      const [metadata, extra] = [xml, JSON.stringify(options)].map((text) => `base64_decode('${btoa(text)}')`);
      write(
        "saml20-sp-remote.php",
        `<?php $sp = \\SimpleSAML\\Metadata\\SAMLParser::parseString(${metadata})->getMetadata20SP();
        $metadata[$sp['entityid']] = array_merge($sp, json_decode(${extra}, true));`,
      );
    },
  };
}
