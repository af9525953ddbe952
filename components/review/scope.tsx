import { FlaskConical } from "lucide-react";
import type { ReactNode } from "react";
import { labelsOf } from "@/components/authentication/labels";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { count, quoteAll } from "@/lib/platform/text";
import type { NextSignIns } from "@/lib/reports/simulation";

export interface TestOffer {
  /** Whether a test sign-in with these settings has passed. */
  passed: boolean;
  start(): void;
}

function Unsimulated({
  settings,
  test,
}: {
  settings: NextSignIns["unsimulatedSettings"];
  test?: TestOffer;
}): ReactNode {
  if (settings.length === 0) return null;
  if (test?.passed) return <Notice tone="good">A test sign-in has passed with the new {labelsOf(settings)}.</Notice>;
  const button = test && (
    <Button small onClick={test.start}>
      <FlaskConical />
      Test sign-in
    </Button>
  );
  return (
    <Notice tone="warn" action={button}>
      <strong className="font-semibold">This cannot be simulated:</strong> {labelsOf(settings)}. Only a test sign-in
      shows how the IdP answers.
    </Notice>
  );
}

/** What the simulation has examined, and what it has not. It is green only if nothing was left out. */
export function Scope({ simulation, test }: { simulation: NextSignIns; test?: TestOffer }): ReactNode {
  const { simulatedSettings, unsimulatedSettings, total, notSimulated, refusedCount, alreadyRefused, predatesFailure } =
    simulation;
  const leftOut = simulation.consoleUsersNotSimulated;
  const complete =
    notSimulated + refusedCount + alreadyRefused === 0 &&
    !predatesFailure &&
    (unsimulatedSettings.length === 0 || test?.passed);
  const sentences = [
    total === 0
      ? "No sign-in was simulated."
      : `The last sign-in of ${count(total, "person", "people")} was simulated${refusedCount + alreadyRefused > 0 ? "" : ", and this change refuses none of them"}.`,
    alreadyRefused > 0 &&
      `For ${alreadyRefused.toLocaleString("en")} of them it fails with or without this change, so the effect on them is not known.`,
    alreadyRefused > 0 && refusedCount === 0 && alreadyRefused < total && "It refuses none of the others.",
    notSimulated > 0 &&
      `${count(notSimulated, "person was", "people were")} not simulated, because no recent sign-in of theirs is kept in full, or the limit was reached.`,
    leftOut.count > 0 && `That includes ${count(leftOut.count, "console user")}: ${quoteAll(leftOut.usernames, 4)}.`,
    total > 0 &&
      predatesFailure &&
      "Those sign-ins are from before SAML began to fail, and the IdP may have changed since.",
  ];
  return (
    <>
      <Unsimulated settings={unsimulatedSettings} test={test} />
      {(simulatedSettings.length > 0 || refusedCount > 0) && total + notSimulated > 0 && (
        <Notice tone={complete ? "good" : leftOut.count > 0 || total === alreadyRefused ? "warn" : "neutral"}>
          {sentences.filter(Boolean).join(" ")}
        </Notice>
      )}
    </>
  );
}
