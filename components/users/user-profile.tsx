"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { saveChanges } from "@/components/ui/save-changes";
import { ShowMore } from "@/components/ui/show-more";
import { Time } from "@/components/ui/time";
import type { User } from "@/lib/directory/users/describe";
import { ProfileFields } from "./profile-fields";

type Values = Pick<User, "username" | "shareRoles"> & Record<"displayName" | "email", string>;

const toValues = ({ username, displayName, email, shareRoles }: User): Values => ({
  username,
  displayName: displayName ?? "",
  email: email ?? "",
  shareRoles,
});

export function UserProfile({ user }: { user: User }): ReactNode {
  const router = useRouter();
  const { id, username, displayName, email, shareRoles } = user;
  const local = user.provider === "local";
  const save = saveChanges({
    read: apiRequest("GET /users/{id}", { params: { id } }),
    toValues,
    toBody: (values) => values,
    write: (body) => apiRequest("PATCH /users/{id}", { params: { id }, body }),
  });
  const edit = (
    <DialogButton label="Edit">
      {(close) => (
        <FormDialog
          title="Edit user"
          description={!local && "The IdP's values replace these at each sign-in."}
          action="Save"
          done="Saved."
          initial={toValues(user)}
          onSubmit={(...given) => save(...given).then(router.refresh)}
          onClose={close}
        >
          <ProfileFields local={local} />
        </FormDialog>
      )}
    </DialogButton>
  );
  const lastSignIn = (
    <>
      <Time at={user.lastSignInAt} />{" "}
      <Link className="link ml-2" href={toAdmin("sign-ins", { user: id })}>
        All attempts
      </Link>
    </>
  );
  const groups = (
    <div className="grid gap-2">
      <ShowMore items={user.groups} first={20}>
        {(shown) => <Badges names={shown} none="None came at the last sign-in" />}
      </ShowMore>
    </div>
  );
  const immutableId: [string, ReactNode] = [
    "Immutable ID",
    user.immutableId ? (
      <span key="id" className="flex flex-wrap items-center gap-x-3 gap-y-1">
        <span className="literal">{user.immutableId}</span>
        <Confirm
          small
          label="Reset"
          title="Reset the immutable ID?"
          action="Reset the ID"
          done="The immutable ID is reset."
          request={apiRequest("PATCH /users/{id}", { params: { id }, body: { immutableId: null } })}
        >
          Whoever next signs in as {username} gets this user and its roles.
        </Confirm>
      </span>
    ) : (
      <span key="id" className="text-soft">
        None yet, so they are known by username
      </span>
    ),
  ];
  return (
    <Card title="Profile" actions={edit}>
      <Facts
        facts={[
          ["Display name", displayName],
          ["Email", email],
          ["Last sign-in", lastSignIn],
          local ? ["Shares roles", shareRoles ? "Yes, with a SAML user of the same name" : "No"] : ["Groups", groups],
          ...(local ? [] : [immutableId]),
        ]}
      />
    </Card>
  );
}
