import type { ComponentProps, ReactNode } from "react";
import { FormText } from "@/components/ui/form";
import type { AttributeField as Name } from "./proposals";
import { useValue } from "./use-values";

/** Entra ID's claim URIs differ only at their ends, so a URI that does not fit is cut off at its start. */
export function AttributeField(
  props: ComponentProps<typeof FormText> & { name: Name | "access.attribute" },
): ReactNode {
  const value = useValue(props.name);
  // Right-to-left layout would move punctuation at either end to the other side.
  const isUri = /^[a-z]+:[!-~]*[a-z]$/i.test(value);
  const showsEnd = isUri ? "text-left text-ellipsis not-focus:[direction:rtl]" : "";
  return <FormText {...props} title={isUri ? value : undefined} className={`control ${showsEnd}`} />;
}
