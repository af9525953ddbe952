import { useRouter } from "next/navigation";
import { useEffect, useMemo, useState } from "react";
import type { UseFormReturn } from "react-hook-form";
import type { CellFocus } from "@/components/mappings/context";
import type { MappingRow } from "@/components/mappings/edits";
import { rowErrors, savedRows } from "@/components/mappings/edits";
import { needsReview } from "@/components/review/needs-review";
import { api, sendWithEtag } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { placeErrors } from "@/components/ui/form";
import { useToast } from "@/components/ui/toast";
import type { VersionedSettings } from "@/lib/identity-providers/settings";
import { isApiError } from "@/lib/platform/api-error";
import type { Simulation } from "@/lib/reports/simulation";
import type { SamlSettings, Settings } from "@/lib/saml/settings";
import type { Testing } from "./use-test";
import { fieldOf, signInRules, toSaml, toValues, type Values } from "./values";

export interface Saving {
  stored: Settings;
  /** Changes with each save. */
  etag: string;
  savedMappings: MappingRow[];
  review: Simulation | null;
  pending: boolean;
  /** Why the last attempt failed, where no field shows it. */
  failure: { text: string; conflict: boolean } | null;
  /** The cell of the mapping table that should have the focus. */
  focus: CellFocus | null;
  setFocus(focus: CellFocus): void;
  /** Runs `work` with the form's settings, unless a mapping is invalid. Errors are shown at their fields. */
  withSettings(work: (saml: SamlSettings) => Promise<void>): Promise<void>;
  /** Saves, unless there is something to review first. */
  begin(): Promise<void>;
  confirm(endSessions: boolean): Promise<void>;
  cancel(): void;
  discard(): void;
}

export function useSave(
  form: UseFormReturn<Values>,
  initial: VersionedSettings,
  blank: SamlSettings,
  test: Testing,
): Saving {
  const [router, toast] = [useRouter(), useToast()];
  // Kept in state, because a refresh would give the prop a newer ETag and so hide another administrator's save.
  const [{ settings: stored, etag }, setCurrent] = useState(initial);
  const savedMappings = useMemo(() => savedRows(stored.saml?.mappings ?? []), [stored]);
  const [review, setReview] = useState<(Simulation & { saml: SamlSettings }) | null>(null);
  const [failure, setFailure] = useState<Saving["failure"]>(null);
  const [focus, setFocus] = useState<CellFocus | null>(null);
  const [pending, setPending] = useState(false);
  const [refused, setRefused] = useState<unknown>(null);

  // A field cannot take the focus while the review dialog is open, so this waits until that has closed.
  useEffect(() => {
    if (!refused || review) return;
    const text = placeErrors(form, refused, fieldOf);
    setFailure(text ? { text, conflict: isApiError(refused) && refused.code === "edit_conflict" } : null);
    setRefused(null);
  }, [refused, review, form]);

  const outcomeOf = (settings: Settings): string => {
    if (settings.provider === "local") return "Saved. SAML is off, and its saved settings are kept.";
    const values = form.getValues();
    const wasOn = stored.provider === "saml" && stored.saml;
    if (!wasOn) return `Saved. SAML is on. ${test.note(values)}`;
    return signInRules(toValues("saml", wasOn)) === signInRules(values) ? "Saved." : `Saved. ${test.note(values)}`;
  };

  const put = async (saml: SamlSettings | undefined, endSessions: boolean): Promise<void> => {
    const request = apiRequest("PUT /authentication", {
      query: { endSessions: `${endSessions}` },
      body: { provider: saml ? "saml" : "local", saml },
      ifMatch: etag,
    });
    const { result: settings, etag: newEtag } = await sendWithEtag(request);
    toast(newEtag === etag ? "Nothing to save: these settings are in use already." : outcomeOf(settings));
    setCurrent({ settings, etag: newEtag });
    setFocus(null);
    // Turning SAML off sends no SAML fields, so that an invalid one cannot block it. The form keeps what was typed.
    form.reset(toValues(settings.provider, settings.saml ?? blank), { keepValues: !saml });
    test.setAside();
    if (!stored.saml) scrollTo(0, 0);
    router.refresh();
  };

  const clear = (): void => {
    form.clearErrors();
    setFailure(null);
  };

  const withSettings: Saving["withSettings"] = async (work) => {
    clear();
    const values = form.getValues();
    const [invalidId] = rowErrors(savedMappings, values.mappingEdits, values.groups.ignoreCase).keys();
    if (invalidId) setFocus({ id: invalidId, cell: "group" });
    else await work(toSaml(values, savedMappings)).catch(setRefused);
  };

  const reviewOrPut = async (saml: SamlSettings): Promise<void> => {
    // This also validates, so that a bad field is shown before any question is asked.
    const simulation = await api("POST /authentication/replay", { body: { provider: "saml", saml } });
    return needsReview(simulation) ? setReview({ ...simulation, saml }) : put(saml, false);
  };

  return {
    stored,
    etag,
    savedMappings,
    review,
    pending,
    failure,
    focus,
    setFocus,
    withSettings,
    async begin() {
      clear();
      toast(null);
      setPending(true);
      await (form.getValues("provider") === "local"
        ? put(undefined, false).catch(setRefused)
        : withSettings(reviewOrPut));
      setPending(false);
    },
    confirm: (endSessions) =>
      put(review?.saml, endSessions)
        .catch(setRefused)
        .finally(() => setReview(null)),
    cancel: () => setReview(null),
    discard() {
      clear();
      setFocus(null);
      form.reset();
    },
  };
}
