"use client";
import type { ReactNode } from "react";
import { useWatch } from "react-hook-form";
import { FormSelect, FormText } from "@/components/ui/form";
import { localFields } from "@/components/ui/local-time";
import { invalid } from "@/lib/platform/api-error";
import { DAY, fromNow, HOUR } from "@/lib/platform/time";
import type { Reason } from "@/lib/role-mapping/schemas";

const DURATIONS = {
  "In 1 hour": HOUR,
  "In 8 hours": 8 * HOUR,
  "In 1 day": DAY,
  "In 7 days": 7 * DAY,
  "In 30 days": 30 * DAY,
  "In 90 days": 90 * DAY,
};
const CUSTOM = "custom";

export interface AssignmentValues {
  /** Empty for no expiry, a number of milliseconds, or "custom" for the time in `expiresAt`. */
  duration: string;
  expiresAt: string;
  reason: string;
}

type Terms = Pick<Reason, "expiresAt" | "reason">;

export function toAssignmentValues({ expiresAt, reason = "" }: Terms = {}): AssignmentValues {
  return { duration: expiresAt ? CUSTOM : "", expiresAt: expiresAt ? localFields(expiresAt) : "", reason };
}

/** The field has no seconds, so an expiry that was not edited is taken from `old`. */
export function toAssignment({ duration, expiresAt, reason }: AssignmentValues, old: Terms = {}): Terms {
  if (duration !== CUSTOM) return { expiresAt: duration ? fromNow(Number(duration)).toISOString() : undefined, reason };
  if (!expiresAt) throw invalid({ path: "expiresAt", message: "Enter a date and a time." });
  const isUnchanged = expiresAt === toAssignmentValues(old).expiresAt;
  return { expiresAt: isUnchanged ? old.expiresAt : new Date(expiresAt).toISOString(), reason };
}

export function AssignmentFields(): ReactNode {
  const isCustom = useWatch({ name: "duration" }) === CUSTOM;
  return (
    <>
      <div className="grid grid-cols-1 gap-4 sm:grid-cols-2">
        <FormSelect name="duration" label="Expires">
          <option value="">Never</option>
          {Object.entries(DURATIONS).map(([label, duration]) => (
            <option key={label} value={duration}>
              {label}
            </option>
          ))}
          <option value={CUSTOM}>At a set time</option>
        </FormSelect>
        {isCustom && (
          <FormText
            name="expiresAt"
            label="Date and time"
            type="datetime-local"
            max="9999-12-30T23:59"
            help="In your time zone."
          />
        )}
      </div>
      <FormText name="reason" label="Reason" optional help="Administrators and auditors see it. The user does not." />
    </>
  );
}
