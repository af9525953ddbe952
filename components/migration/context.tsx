"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { createContext, use, useEffect, useState } from "react";
import { send } from "@/components/ui/api";
import type { ApiRequest } from "@/components/ui/api-request";
import { Notice } from "@/components/ui/notice";
import { isApiError } from "@/lib/platform/api-error";
import type { MigrationReport } from "@/lib/reports/migration/report";

export interface ShownMigration {
  /** Names the new IdP in the API's paths. */
  params: { slug: string };
  oldName: string;
  newName: string;
  /** Whether people can sign in at the new IdP. */
  newIsOn: boolean;
  report: MigrationReport;
}

const MigrationContext = createContext<ShownMigration | null>(null);
const ConflictContext = createContext<(happened: boolean) => void>(() => {});
const REFRESH_MS = 3000;

/** It stays mounted when the migration ends, so that its notice does too. */
export function MigrationProvider({
  value,
  children,
}: {
  value: ShownMigration | null;
  children: ReactNode;
}): ReactNode {
  const router = useRouter();
  const [conflict, setConflict] = useState(false);
  useEffect(() => {
    if (value?.report.state !== "finishing" && value?.report.state !== "cancelling") return;
    const timer = setTimeout(router.refresh, REFRESH_MS);
    return () => clearTimeout(timer);
  }, [value, router]);
  return (
    <MigrationContext value={value}>
      {conflict && (
        <Notice tone="bad">
          Nothing was done, because the migration had changed since this page was loaded. The page now shows it as it
          is.
        </Notice>
      )}
      <ConflictContext value={setConflict}>{children}</ConflictContext>
    </MigrationContext>
  );
}

export const useMigration = (): ShownMigration => use(MigrationContext) as ShownMigration;

const isConflict = (error: unknown): boolean => isApiError(error) && error.code === "edit_conflict";

/** For a form. A conflict reloads the page behind it and keeps what was typed, so that it can be saved again. */
export function useSave(): (request: ApiRequest) => Promise<void> {
  const [router, { report }] = [useRouter(), useMigration()];
  return async (request) => {
    await send({ ifMatch: report.etag, ...request }).catch((error: unknown) => {
      if (isConflict(error)) router.refresh();
      throw error;
    });
    router.refresh();
  };
}

/**
 * For a dialog: changes the migration unless it differs from what the page showed when the dialog opened. On such a
 * conflict, it resolves to false and the page says so.
 */
export function useStageChange(): {
  etag: string;
  change(request: ApiRequest): Promise<boolean>;
} {
  const [router, setConflict, save] = [useRouter(), use(ConflictContext), useSave()];
  const [etag] = useState(useMigration().report.etag);
  const change = async (request: ApiRequest): Promise<boolean> => {
    setConflict(false);
    // The answer comes when the work is complete. If that takes long, the page shows it meanwhile.
    const timer = setTimeout(router.refresh, REFRESH_MS);
    try {
      await save({ ...request, ifMatch: etag });
      return true;
    } catch (error) {
      if (!isConflict(error)) throw error;
      setConflict(true);
      return false;
    } finally {
      clearTimeout(timer);
    }
  };
  return { etag, change };
}
