import { useRouter, useSearchParams } from "next/navigation";
import { useEffect, useState } from "react";
import { get, type UseFormReturn } from "react-hook-form";
import type { OpenDraft } from "@/components/drafts/open-draft";
import { type LinkOrigin, useDraft } from "@/components/drafts/use-draft";
import { createStore, type MappingStore } from "@/components/mappings/context";
import { initialModel, type RowError } from "@/components/mappings/model";
import { keptRows, rowErrors, toMapping } from "@/components/mappings/rows";
import { needsReview } from "@/components/review/needs-review";
import { send, sendWithEtag } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { placeErrors } from "@/components/ui/form";
import { conflictMessage, conflictsBetween, rebase, savedValuesOf, snapshotOf } from "@/components/ui/form-values";
import { useToast } from "@/components/ui/toast";
import type { DraftReview } from "@/lib/identity-providers/drafts/review";
import type { VersionedSettings } from "@/lib/identity-providers/settings";
import { type FieldError, invalid, isApiError } from "@/lib/platform/api-error";
import type { Simulation } from "@/lib/reports/simulation";
import type { SamlSettings, Settings } from "@/lib/saml/settings";
import type { Testing } from "./use-test";
import { fieldOf, signInRules, toSaml, toValues, type Values } from "./values";

/** The form as it was when Save was pressed. `saml` is left out to turn SAML off. */
interface Submission {
  values: Values;
  saml?: SamlSettings;
}

export interface Saving {
  stored: Settings;
  mappings: MappingStore;
  review: (Submission & { simulation: Simulation }) | null;
  pending: boolean;
  /** Why the last attempt failed, where no field or row shows it. */
  failure: { text: string; conflict: "settings" | "draft" | null } | null;
  /** The draft that the form shows. Saving then publishes it. */
  draft: OpenDraft | null;
  links: LinkOrigin | null;
  saveDraft(): Promise<void>;
  /** `taken` are the conflicts that get the draft's value. */
  openDraft(review: DraftReview, taken: string[]): Promise<void>;
  /** Keeps the form as it is, as unsaved changes that belong to no draft. */
  forgetDraft(): void;
  startTest(): Promise<void>;
  /** Saves, unless there is something to review first. */
  begin(): Promise<void>;
  confirm(endSessions: boolean): Promise<void>;
  cancel(): void;
  discard(): void;
  /** After a conflict, loads what someone else has saved, and keeps the edits on top of it. */
  merge(): Promise<void>;
}

function rowErrorIn({ path, message }: FieldError): (RowError & { position: number })[] {
  const [, position, field] = /^saml\.mappings\.(\d+)\.?(\w*)/.exec(path) ?? [];
  return position ? [{ position: Number(position), cell: field === "roles" ? field : "group", message }] : [];
}

function conflictIn(error: unknown): "settings" | "draft" | null {
  if (!isApiError(error) || error.code !== "edit_conflict") return null;
  return error.extensions.draft ? "draft" : "settings";
}

export function useSave(
  form: UseFormReturn<Values>,
  initial: VersionedSettings,
  blank: SamlSettings,
  test: Testing,
): Saving {
  const [router, toast, query] = [useRouter(), useToast(), useSearchParams()];
  // Kept in state, because a refresh would give the prop a newer ETag and so hide another administrator's save.
  const [{ settings: stored, etag }, setCurrent] = useState(initial);
  const [mappings] = useState(() => createStore(initialModel(stored.saml?.mappings ?? [], query.get("q") ?? "")));
  const [review, setReview] = useState<Saving["review"]>(null);
  const [failure, setFailure] = useState<Saving["failure"]>(null);
  const [pending, setPending] = useState(false);
  const [refused, setRefused] = useState<unknown>(null);
  const draft = useDraft(form, mappings, test);
  const valuesOf = ({ provider, saml }: Settings): Values => toValues(provider, saml ?? blank);

  // A field cannot take the focus while the review dialog is open, so this waits until that has closed.
  useEffect(() => {
    if (!refused || review) return;
    const text = placeErrors(form, refused, fieldOf);
    setFailure(text ? { text, conflict: conflictIn(refused) } : null);
    setRefused(null);
  }, [refused, review, form]);

  /** Gives each error to its row or its field. */
  const refuse = (error: unknown): void => {
    const errors = isApiError(error) ? error.errors : [];
    const others = errors.filter((each) => rowErrorIn(each).length === 0);
    mappings.dispatch({ type: "notSaved", errors: errors.flatMap(rowErrorIn) });
    if (others.length > 0) mappings.dispatch({ type: "fillWindow", on: false });
    if (others.length === errors.length) setRefused(error);
    else if (others.length > 0) setRefused(invalid(...others));
    else if (mappings.get().refused.size === 0)
      setRefused(new Error("A row was refused, but has been changed since. Save again."));
  };

  const outcomeOf = (settings: Settings, values: Values): string => {
    if (settings.provider === "local") return "Saved. SAML is off, and its saved settings are kept.";
    const wasOn = stored.provider === "saml" && stored.saml;
    const done = draft.open ? "Published." : "Saved.";
    if (!wasOn) return `${done} SAML is on. ${test.note(values)}`;
    return signInRules(toValues("saml", wasOn)) === signInRules(values) ? done : `${done} ${test.note(values)}`;
  };

  const put = async ({ values, saml }: Submission, endSessions: boolean): Promise<void> => {
    const request = apiRequest("PUT /authentication", {
      query: { endSessions: `${endSessions}`, draft: saml && draft.open?.etag },
      body: { provider: saml ? "saml" : "local", saml },
      ifMatch: etag,
    });
    const { result: settings, etag: newEtag } = await sendWithEtag(request);
    toast(newEtag === etag ? "Nothing to save: these settings are in use already." : outcomeOf(settings, values));
    setCurrent({ settings, etag: newEtag });
    draft.close(saml !== undefined);
    // Turning SAML off sends no SAML fields, so that an invalid one cannot block it. The form keeps what was typed.
    rebase(form, saml ? values : { ...savedValuesOf(form), provider: values.provider }, valuesOf(settings));
    mappings.dispatch({ type: "saved", mappings: settings.saml?.mappings ?? [] });
    test.setAside();
    if (!stored.saml) scrollTo(0, 0);
    router.refresh();
  };

  const clear = (): void => {
    form.clearErrors();
    setFailure(null);
  };

  /** Runs `work` with the form's settings, unless a row is invalid. */
  const submit = async (work: (submission: Required<Submission>) => Promise<void>): Promise<void> => {
    const values = snapshotOf(form);
    const [invalidId] = rowErrors(mappings.get(), values.groups.ignoreCase).keys();
    if (invalidId) return mappings.dispatch({ type: "reveal", focus: { id: invalidId, cell: "group" } });
    mappings.dispatch({ type: "send" });
    await work({ values, saml: toSaml(values, keptRows(mappings.get()).map(toMapping)) });
  };

  const reviewOrPut = async (submission: Required<Submission>): Promise<void> => {
    // This also validates, so that a bad field is shown before any question is asked.
    const request = apiRequest("POST /authentication/replay", {
      body: { provider: "saml", saml: submission.saml },
      ifMatch: etag,
    });
    const simulation = await send(request);
    return draft.open || draft.links || needsReview(simulation, test.passed(submission.values))
      ? setReview({ ...submission, simulation })
      : put(submission, false);
  };

  const cancel = (): void => {
    setReview(null);
    mappings.dispatch({ type: "notSaved" });
  };

  /** Returns the ETag of what it has loaded. Opening a draft finds the conflicts itself, and passes `quiet`. */
  const merge = async (quiet = false): Promise<string> => {
    const { result: settings, etag } = await sendWithEtag(apiRequest("GET /authentication"));
    const [base, theirs] = [savedValuesOf(form), valuesOf(settings)];
    const conflicts = quiet ? [] : conflictsBetween(base, form.getValues(), theirs);
    rebase(form, base, theirs);
    mappings.dispatch({ type: "merge", mappings: settings.saml?.mappings ?? [] });
    setCurrent({ settings, etag });
    clear();
    if (conflicts.length > 0)
      refuse(invalid(...conflicts.map((path) => ({ path, message: conflictMessage(get(theirs, path)) }))));
    else if (mappings.get().refused.size === 0)
      toast("Loaded their changes. Yours are on top of them, and not saved yet. Undo starts again from here.");
    router.refresh();
    return etag;
  };

  return {
    stored,
    draft: draft.open,
    links: draft.links,
    forgetDraft() {
      clear();
      draft.close(false);
    },
    async saveDraft() {
      clear();
      await submit(async ({ values, saml }) => {
        await draft.store(values, saml, etag);
        mappings.dispatch({ type: "notSaved" });
      }).catch(refuse);
    },
    async openDraft(review, taken) {
      clear();
      const loadSaved = async (): Promise<void> => {
        if (review.savedEtag !== etag && review.savedEtag !== (await merge(true)))
          throw new Error("The settings were saved again just now. Open the draft once more.");
      };
      await draft.load(review, taken, loadSaved).catch(refuse);
    },
    mappings,
    review,
    pending,
    failure,
    async startTest() {
      if (pending) return;
      clear();
      setReview(null);
      const start = async ({ values, saml }: Required<Submission>): Promise<void> => {
        await test.start(values, saml);
        mappings.dispatch({ type: "notSaved" });
        mappings.dispatch({ type: "fillWindow", on: false });
      };
      await submit(start).catch(refuse);
    },
    async begin() {
      clear();
      toast(null);
      setPending(true);
      await (form.getValues("provider") === "local"
        ? put({ values: snapshotOf(form) }, false)
        : submit(reviewOrPut)
      ).catch(refuse);
      setPending(false);
    },
    async confirm(endSessions) {
      if (review) await put(review, endSessions).catch(refuse);
      setReview(null);
    },
    cancel,
    discard() {
      clear();
      form.reset();
      draft.close(true);
      mappings.dispatch({ type: "discard" });
    },
    merge: () => merge().then(() => {}, refuse),
  };
}
