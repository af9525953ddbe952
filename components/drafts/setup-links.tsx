"use client";
import { Link2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormSelect, FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { ShownOnce } from "@/components/ui/shown-once";
import { Time } from "@/components/ui/time";
import { count, quote } from "@/lib/platform/text";
import { DAY, fromNow } from "@/lib/platform/time";
import type { SetupLink } from "@/lib/setup-links/manage";

const LIFETIMES = [1, 7, 14, 30];

export function CreateSetupLink({ slug }: { slug: string }): ReactNode {
  const router = useRouter();
  const [url, setUrl] = useState<string | null>(null);
  const create = async ({ name, expiresAt: days }: { name: string; expiresAt: string }): Promise<void> => {
    const body = { name, expiresAt: fromNow(Number(days) * DAY).toISOString() };
    setUrl((await api("POST /identity-providers/{slug}/setup-links", { params: { slug }, body })).url);
    router.refresh();
  };
  const label = (
    <>
      <Link2 />
      Create set-up link
    </>
  );
  return (
    <>
      <DialogButton label={label}>
        {(close) => (
          <FormDialog
            title="Create set-up link"
            description="For the person who runs the IdP, to connect it or to renew its certificate. They need no user here. What they enter is a draft, which you review and publish."
            action="Create link"
            initial={{ name: "", expiresAt: "7" }}
            onSubmit={create}
            onClose={close}
          >
            <FormText
              name="name"
              label="Who is it for?"
              placeholder="Dana in IT"
              help="They see this name, and so does the audit log."
            />
            <FormSelect
              name="expiresAt"
              label="Expires after"
              help="It also ends when the draft is published, or when you are no longer an administrator."
            >
              {LIFETIMES.map((days) => (
                <option key={days} value={days}>
                  {count(days, "day")}
                </option>
              ))}
            </FormSelect>
          </FormDialog>
        )}
      </DialogButton>
      {url && (
        <ShownOnce
          title="Set-up link"
          description="Send it to the IdP's owner. Anyone who has it can change the draft, so send it as you would a password."
          text={url}
          onClose={() => setUrl(null)}
        />
      )}
    </>
  );
}

export function SetupLinks({ slug, links }: { slug: string; links: SetupLink[] }): ReactNode {
  if (links.length === 0) return null;
  return (
    <Card
      title="Set-up links"
      description="Whoever has one of these can edit the connection and the attributes in the draft."
    >
      <div>
        {links.map(({ id, name, createdBy, lastUsedAt, expiresAt }) => (
          <ActionRow
            key={id}
            title={name}
            action={
              <Confirm
                small
                variant="quiet"
                label="Revoke"
                aria-label={`Revoke ${name}`}
                title={`Revoke the set-up link ${quote(name)}?`}
                action="Revoke link"
                done="The set-up link is revoked."
                request={apiRequest("DELETE /identity-providers/{slug}/setup-links/{id}", { params: { slug, id } })}
              >
                <p>
                  It stops working at once. What was entered through it stays in the draft. If the link went to the
                  wrong person, discard the draft too.
                </p>
              </Confirm>
            }
          >
            Created by {createdBy} · Expires <Time at={expiresAt} /> · Last used <Time at={lastUsedAt} never="never" />
          </ActionRow>
        ))}
      </div>
    </Card>
  );
}
