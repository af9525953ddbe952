import { useEffect, useState } from "react";
import { valuesIn } from "@/components/report/values-in";
import { api } from "@/components/ui/api";
import { isApiError } from "@/lib/platform/api-error";
import type { SamlSettings } from "@/lib/saml/settings";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import type { PastTest } from "@/lib/sign-in/saml/test-sign-in";
import type { Values } from "./values";
import { signInRules, toValues } from "./values";

export interface TestRun {
  id: string;
  url: string;
  /** The form as it was tested. */
  values: Values;
  popup: Window | null;
  report?: ResponseReport;
  error?: string;
  /** Whether its window seems to be closed. An IdP's opener policy looks the same, so a result is still awaited. */
  closed?: boolean;
  /** Whether the test ran before this page was opened, or before the last save. */
  past?: boolean;
  /** Whether it ran through a set-up link, which looks up no user and no role. */
  throughLink?: boolean;
}

export interface Testing {
  run: TestRun | null;
  start(values: Values, saml: SamlSettings): Promise<void>;
  dismiss(): void;
  /** Shows the test that came with a draft. */
  adopt(test: PastTest): void;
  dropAdopted(): void;
  /** Folds the result away, as that of an earlier test. */
  setAside(): void;
  /** Whether the last test was of these values, and was accepted. */
  passed(values: Values): boolean;
  /** What to say of the test when these values are saved. */
  note(values: Values): string;
}

const POLL_MS = 700;

/** Naming an attribute or the Issuer that an accepted test brought, as its proposals do, calls for no new test. */
export function wasTested({ values: tested, report }: TestRun, values: Values): boolean {
  if (!report?.accepted) return signInRules(tested) === signInRules(values);
  const { attributes, groups, idpEntityId } = values;
  const vouchedFor = {
    ...tested,
    idpEntityId: idpEntityId === report.issuer ? idpEntityId : tested.idpEntityId,
    attributes: {
      ...tested.attributes,
      id: valuesIn(report, attributes.id).length === 1 ? attributes.id : tested.attributes.id,
    },
    groups: valuesIn(report, groups.attribute).length > 0 ? groups : tested.groups,
  };
  return signInRules(vouchedFor) === signInRules(values);
}

const runOf = ({ id, report, saml }: PastTest): TestRun => ({
  id,
  report,
  values: toValues("saml", saml),
  url: "",
  popup: null,
  past: true,
});

/** Begins a test, and returns the URL to open for it. */
type Begin = (values: Values, saml: SamlSettings) => Promise<{ id: string; url: string }>;

export function useTest(
  past: PastTest | null,
  begin: Begin = (_, saml) => api("POST /saml/tests", { body: { saml } }),
): Testing {
  const [run, setRun] = useState<TestRun | null>(() => past && runOf(past));
  const [last, setLast] = useState(run);

  useEffect(() => {
    if (!run || run.report || run.error) return;
    let wanted = true;
    const poll = async (): Promise<void> => {
      const closed = run.popup?.closed;
      const { report } = await api("GET /saml/tests/{id}", { params: { id: run.id } });
      if (!report && wanted && closed && !run.closed) setRun({ ...run, closed });
      if (!report || !wanted) return;
      run.popup?.close();
      setRun({ ...run, report });
      setLast({ ...run, report });
    };
    const giveUp = (error: Error): void => {
      if (wanted && isApiError(error) && error.code !== "unavailable")
        setRun({ ...run, error: error.code === "not_found" ? "The test has expired. Start another." : error.message });
    };
    const timer = setInterval(() => poll().catch(giveUp), POLL_MS);
    return () => {
      wanted = false;
      clearInterval(timer);
    };
  }, [run]);

  return {
    run,
    setAside: () => setRun((now) => (now?.report ? { ...now, past: true } : null)),
    adopt(test) {
      setRun({ ...runOf(test), throughLink: true });
      setLast(runOf(test));
    },
    dropAdopted: () => setRun((now) => (now?.throughLink ? null : now)),
    dismiss() {
      setRun(null);
      // A failure is harmless: the result would only be shown again after a reload.
      api("DELETE /saml/tests").catch(() => {});
    },
    async start(values, saml) {
      // Browsers allow a new window only straight after the click.
      const popup = window.open("", "_blank", "popup,width=560,height=720");
      try {
        const { id, url } = await begin(values, saml);
        if (popup) {
          // The IdP's pages must get no handle on the console.
          popup.location.href = url;
          popup.opener = null;
        }
        setRun({ id, url, values, popup });
      } catch (error) {
        popup?.close();
        throw error;
      }
    },
    passed: (values) => Boolean(last?.report?.accepted && wasTested(last, values)),
    note(values) {
      if (!last) return "No test sign-in was run.";
      if (!wasTested(last, values)) return "No test sign-in was run since your last change.";
      return last.report?.accepted
        ? "These settings passed a test sign-in."
        : "The test sign-in with these settings was refused.";
    },
  };
}
