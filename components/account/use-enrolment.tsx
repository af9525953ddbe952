import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { api } from "@/components/ui/api";
import type { Enrolment } from "@/lib/sign-in/local/own-account";
import { EnrolmentDialog, RecoveryCodesDialog } from "./second-factor-dialogs";

interface EnrolmentSteps {
  begin(body: { currentPassword: string }): Promise<void>;
  /** Keep these mounted after the page refreshes, because the recovery codes are shown only once. */
  dialogs: ReactNode;
}

/** Sets up a second factor: one dialog confirms a code, and the next shows the recovery codes. */
export function useEnrolment(): EnrolmentSteps {
  const router = useRouter();
  const [enrolment, setEnrolment] = useState<Enrolment | null>(null);
  const [codes, setCodes] = useState<string[] | null>(null);
  const dialogs = (
    <>
      {enrolment && (
        <EnrolmentDialog
          enrolment={enrolment}
          onClose={() => setEnrolment(null)}
          onDone={(recoveryCodes) => {
            setCodes(recoveryCodes);
            router.refresh();
          }}
        />
      )}
      {codes && <RecoveryCodesDialog codes={codes} onClose={() => setCodes(null)} />}
    </>
  );
  return { begin: (body) => api("POST /me/second-factor", { body }).then(setEnrolment), dialogs };
}
