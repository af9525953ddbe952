import { useRouter } from "next/navigation";
import { useState } from "react";
import { get, type UseFormReturn } from "react-hook-form";
import type { Testing } from "@/components/authentication/use-test";
import { toValues, type Values } from "@/components/authentication/values";
import type { MappingStore } from "@/components/mappings/context";
import { sendWithEtag } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { conflictMessage, savedValuesOf } from "@/components/ui/form-values";
import { useToast } from "@/components/ui/toast";
import { NO_DRAFT, withFieldsFrom } from "@/lib/identity-providers/drafts/fields";
import type { DraftReview } from "@/lib/identity-providers/drafts/review";
import { type FieldError, invalid } from "@/lib/platform/api-error";
import { quoteAll } from "@/lib/platform/text";
import type { SamlSettings } from "@/lib/saml/settings";
import { fillIn, type OpenDraft, typedSince } from "./open-draft";

export type LinkOrigin = Pick<DraftReview, "proposedBy" | "submittedAt">;

export interface Drafting {
  open: OpenDraft | null;
  /** Set while the form may hold what came through set-up links, also after their draft is gone. Saving then needs a review. */
  links: LinkOrigin | null;
  /** `savedEtag` is that of the saved settings which the form shows. */
  store(values: Values, saml: SamlSettings, savedEtag: string): Promise<void>;
  /**
   * `taken` are the conflicts that get the draft's value. `loadSaved` brings the form's saved settings up to date.
   * It throws for a field that was typed differently, once the rest is filled in.
   */
  load(review: DraftReview, taken: string[], loadSaved: () => Promise<void>): Promise<void>;
  /** `emptied` says that the form holds nothing of the draft any more. */
  close(emptied: boolean): void;
}

export function useDraft(form: UseFormReturn<Values>, mappings: MappingStore, test: Testing): Drafting {
  const [router, toast] = [useRouter(), useToast()];
  const [open, setOpen] = useState<OpenDraft | null>(null);
  const [links, setLinks] = useState<LinkOrigin | null>(null);
  return {
    open,
    links,
    close(emptied) {
      setOpen(null);
      if (!emptied) return;
      setLinks(null);
      test.dropAdopted();
    },
    async store(values, saml, savedEtag) {
      const { edits } = mappings.get();
      const request = apiRequest("PUT /authentication/draft", {
        query: { basedOn: savedEtag.replace(/\D/g, "") },
        body: { provider: values.provider, saml },
        ifMatch: open?.etag ?? NO_DRAFT,
      });
      const { etag } = await sendWithEtag(request);
      setOpen({ replaces: [], ...open, etag, values, edits });
      toast("The draft is saved. No sign-in uses it until it is published.");
      router.refresh();
    },
    async load(review, taken, loadSaved) {
      const before = open ?? { values: savedValuesOf(form), edits: new Map() };
      const typed = typedSince(before, form.getValues(), mappings.get());
      await loadSaved();
      const { provider, saml } = withFieldsFrom(review.merged, review.settings, taken);
      const values = toValues(provider, saml);
      const clashes = fillIn(form, mappings, { values, mappings: saml.mappings }, { typed, before });
      const edits = new Map([...mappings.get().edits].filter(([id]) => !typed.rows.has(id)));
      setOpen({ etag: review.etag, values, edits, replaces: taken });
      if (review.proposedBy.length > 0) setLinks({ proposedBy: review.proposedBy, submittedAt: review.submittedAt });
      if (review.test) test.adopt(review.test);
      router.refresh();
      const errors = clashes.fields.map((path): FieldError => ({ path, message: conflictMessage(get(values, path)) }));
      if (clashes.groups.length > 0)
        errors.unshift({
          path: "",
          message: `The draft maps ${quoteAll(clashes.groups)} differently. The table has your version, which replaces the draft's when you save.`,
        });
      if (errors.length > 0) throw invalid(...errors);
      toast("The draft is in the form below. Nothing takes effect until you publish it.");
    },
  };
}
