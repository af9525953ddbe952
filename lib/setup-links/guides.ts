// The IdP's side of a guide in docs/idp/, with this account's own URLs. Its reader cannot open the console's Help.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import escapeHtml from "escape-html";
import { Marked, type Tokens } from "marked";
import { idpParameter } from "@/lib/accounts/identity-provider";
import { urlsFor } from "@/lib/accounts/view";
import { PRESETS } from "@/lib/identity-providers/presets";
import { requireFound } from "@/lib/platform/api-error";
import { shared } from "@/lib/platform/runtime";
import { publicUrl } from "@/lib/platform/urls";
import type { Visit } from "./authenticate";
import { draftOf } from "./propose";

const EXAMPLE = "https://sso.example.org/controller";

export async function readGuide(visit: Visit, id: string): Promise<{ html: string }> {
  const preset = requireFound(
    PRESETS.find((each) => each.id === id),
    "guide",
  );
  const source = await readFile(join(shared<string>("docs"), "idp", `${preset.id}.md`), "utf8");
  const { account } = visit;
  const { entityId } = urlsFor(account, (await draftOf(visit)).settings.saml);
  const ownValue = (text: string): string => {
    if (!text.startsWith(EXAMPLE)) return text;
    const [path] = text.slice(EXAMPLE.length).split("?");
    return path ? publicUrl(path, { accountName: account.name, idp: idpParameter(account.idp) }) : entityId;
  };
  const markdown = new Marked({
    renderer: {
      codespan: ({ text }: Tokens.Codespan): string => `<code>${escapeHtml(ownValue(text))}</code>`,
      heading: ({ text }: Tokens.Heading): string => `<h3>${escapeHtml(text)}</h3>`,
      link({ tokens }: Tokens.Link): string {
        return this.parser.parseInline(tokens);
      },
    },
  });
  const steps = source.slice(source.indexOf("\n## "), source.indexOf("\n## In Gatehouse"));
  return { html: markdown.parse(steps, { async: false }) };
}
