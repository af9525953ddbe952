import type { ReactNode } from "react";
import { Part } from "@/components/report/parts";
import { attributesIn } from "@/components/report/values-in";
import { Button } from "@/components/ui/button";
import { IfWritable } from "@/components/ui/read-only";
import { ShowMore } from "@/components/ui/show-more";
import { groupChildElements } from "@/lib/saml/checks/child-elements";
import type { ChildElement } from "@/lib/saml/definitions/assertion";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import { LABELS } from "./labels";
import { useSetValue, useValue } from "./use-values";
import { groupAttributesOf } from "./values";

/** Offers the child elements that a test sign-in's group values had, if any. */
export function ChildElementChoice({ report }: { report: ResponseReport }): ReactNode {
  const [set, reading] = [useSetValue(), groupAttributesOf(useValue("groups"))];
  const elements = groupChildElements(attributesIn(report), reading);
  if (elements.length === 0) return null;
  const button = ({ name, text }: ChildElement): ReactNode => {
    const chosen = name === reading.childElement;
    return (
      <Button
        key={name}
        className="max-w-full sm:max-w-80"
        variant={chosen ? "chosen" : "secondary"}
        aria-pressed={chosen}
        onClick={() => set("groups.childElement", chosen ? "" : name)}
      >
        <span className="truncate">
          {name}: <span className="literal font-normal">{text.trim()}</span>
        </span>
      </Button>
    );
  };
  return (
    <IfWritable>
      <Part title={LABELS["groups.childElement"]} help="Choose the element that holds the group.">
        <div className="flex flex-wrap gap-2">
          <ShowMore items={elements} first={8}>
            {(shown) => shown.map(button)}
          </ShowMore>
        </div>
      </Part>
    </IfWritable>
  );
}
