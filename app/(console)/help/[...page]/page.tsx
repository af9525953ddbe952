import { readFile } from "node:fs/promises";
import { join } from "node:path";
import escapeHtml from "escape-html";
import { Marked, type Tokens } from "marked";
import type { Metadata } from "next";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { HealthBanners } from "@/app/_lib/health-banners";
import { requireConsoleAccess } from "@/app/_lib/session";
import { CARD } from "@/components/ui/card";
import { shared } from "@/lib/platform/runtime";

export const metadata: Metadata = { title: "Help" };

// Headings get the same anchors as on GitHub, so that links between the docs work in both places.
const markdown = new Marked({
  async: true,
  // The pictures are few and small, so they need no route of their own.
  async walkTokens(token) {
    if (token.type === "image")
      token.href = `data:image/png;base64,${await readFile(join(shared<string>("docs"), token.href), "base64")}`;
  },
  renderer: {
    image({ href, text }: Tokens.Image): string {
      return `<img src="${href}" alt="${escapeHtml(text)}" class="rounded-lg border">`;
    },
    heading({ depth, text, tokens }: Tokens.Heading): string {
      const id = text
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-");
      return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>`;
    },
  },
});

/** The manual, served from docs/, so that the console's links to it work without the internet. */
export default async function HelpPage({ params }: { params: Promise<{ page: string[] }> }): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const name = (await params).page.join("/");
  if (!/^(idp\/)?[\w-]+\.md$/.test(name)) notFound();
  const source = await readFile(join(shared<string>("docs"), name), "utf8").catch(notFound);
  return (
    <>
      <HealthBanners actor={actor} />
      <article
        className={`${CARD} manual p-4 sm:p-8`}
        // biome-ignore lint/security/noDangerouslySetInnerHtml: the text is our own, shipped with the package.
        dangerouslySetInnerHTML={{ __html: await markdown.parse(source) }}
      />
    </>
  );
}
