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
import { invalid } from "@/lib/platform/api-error";
import type { SamlSettings } from "@/lib/saml/settings";
import { fillIn, type OpenDraft, typedSince } from "./open-draft";

export interface Drafting {
  open: OpenDraft | null;
  /** `savedEtag` is that of the saved settings which the form shows. */
  store(values: Values, saml: SamlSettings, savedEtag: string): Promise<void>;
  /**
   * `taken` are the conflicts that get the draft's value. `loadSaved` brings the form's saved settings up to date.
   * It throws for a field that was typed differently, once the rest is filled in.
   */
  load(review: DraftReview, taken: string[], loadSaved: () => Promise<void>): Promise<void>;
  close(): void;
}

export function useDraft(form: UseFormReturn<Values>, mappings: MappingStore, test: Testing): Drafting {
  const [router, toast] = [useRouter(), useToast()];
  const [open, setOpen] = useState<OpenDraft | null>(null);
  return {
    open,
    close: () => setOpen(null),
    async store(values, saml, savedEtag) {
      const { edits } = mappings.get();
      const request = apiRequest("PUT /authentication/draft", {
        query: { basedOn: savedEtag.replace(/\D/g, "") },
        body: { provider: values.provider, saml },
        ifMatch: open?.etag ?? NO_DRAFT,
      });
      const { etag } = await sendWithEtag(request);
      setOpen({ proposedBy: [], replaces: [], ...open, etag, values, edits });
      toast("The draft is saved. No sign-in uses it until it is published.");
      router.refresh();
    },
    async load(review, taken, loadSaved) {
      const before = open ?? { values: savedValuesOf(form), edits: new Map() };
      const typed = typedSince(before, form.getValues(), mappings.get());
      await loadSaved();
      const { provider, saml } = withFieldsFrom(review.merged, review.settings, taken);
      const values = toValues(provider, saml);
      const clashes = fillIn(form, mappings, { values, mappings: saml.mappings }, { typed, before: before.values });
      const edits = new Map([...mappings.get().edits].filter(([id]) => !typed.rows.has(id)));
      setOpen({ etag: review.etag, values, edits, proposedBy: review.proposedBy, replaces: taken });
      if (review.test) test.adopt(review.test);
      router.refresh();
      if (clashes.length > 0)
        throw invalid(...clashes.map((path) => ({ path, message: conflictMessage(get(values, path)) })));
      toast("The draft is in the form below. Nothing takes effect until you publish it.");
    },
  };
}
