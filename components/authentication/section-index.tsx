import type { ReactNode } from "react";
import { buttonStyle } from "@/components/ui/button-style";
import { anchorOf, CARD } from "@/components/ui/card";

const SECTIONS = {
  "For the IdP": "What your IdP needs",
  Connection: "SAML Configuration",
  Attributes: "SAML Attribute Mappings",
  "Groups and roles": "SAML Group Mappings",
  "More options": "Advanced",
};

export function SectionIndex(): ReactNode {
  return (
    <nav aria-label="On this page" className={`${CARD} z-20 flex flex-wrap gap-1 p-1.5 md:sticky md:top-3`}>
      {Object.entries(SECTIONS).map(([label, title]) => (
        <a key={title} href={`#${anchorOf(title)}`} className={buttonStyle({ variant: "quiet", small: true })}>
          {label}
        </a>
      ))}
    </nav>
  );
}
