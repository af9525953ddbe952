import type { ReactNode } from "react";
import { FormChoice, FormText } from "@/components/ui/form";

export function ProfileFields({ local, children }: { local: boolean; children?: ReactNode }): ReactNode {
  return (
    <>
      <FormText name="username" label="Username" />
      <div className="grid gap-4 sm:grid-cols-2">
        <FormText name="displayName" label="Display name" optional />
        <FormText name="email" label="Email" type="email" optional />
      </div>
      {children}
      {local && (
        <FormChoice
          name="shareRoles"
          label="Share roles with the SAML user of the same name"
          help="Applies when none of that user's groups has a mapping."
        />
      )}
    </>
  );
}
