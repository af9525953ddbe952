import { useRouter } from "next/navigation";
import { useRef, useState } from "react";
import { api } from "@/components/ui/api";
import { useToast } from "@/components/ui/toast";
import type { Plan } from "@/lib/configuration/plan";
import { type FieldError, isApiError, messageOf } from "@/lib/platform/api-error";
import { count } from "@/lib/platform/text";

interface Input {
  /** A copy of the file, so that what is applied is what was planned, also if the file is edited meanwhile. */
  file: { name: string; content: Blob } | null;
  prune: boolean;
}

/** With neither a plan nor errors, it is being planned. */
interface State extends Input {
  plan?: Plan;
  errors?: FieldError[];
  /** Whether this plan replaces one that was out of date when it was applied. */
  replaced?: boolean;
}

export interface Planning extends State {
  /** Plans again with this part of the input changed. */
  change(input: Partial<Input>): Promise<void>;
  apply(): Promise<void>;
}

const errorsOf = (error: unknown): FieldError[] =>
  isApiError(error) && error.errors.length > 0 ? error.errors : [{ path: "", message: messageOf(error) }];

export function usePlan(): Planning {
  const [router, toast] = [useRouter(), useToast()];
  const [state, setState] = useState<State>({ file: null, prune: false });
  const latest = useRef<Input>(state);

  const change = async (part: Partial<Input>, replaced = false): Promise<void> => {
    const input = { ...latest.current, ...part };
    latest.current = input;
    setState(input);
    if (!input.file) return;
    const request = { query: { prune: `${input.prune}` }, body: input.file.content };
    const outcome = await api("POST /configuration/plan", request).then(
      (plan) => ({ plan, replaced }),
      (error: unknown) => ({ errors: errorsOf(error) }),
    );
    if (latest.current === input) setState({ ...input, ...outcome });
  };

  const apply = async (): Promise<void> => {
    const { file, prune, plan } = state;
    if (!file || !plan) return;
    const { idpsWithUsers, lockout } = plan.confirmations;
    const query = {
      prune: `${prune}`,
      deleteIdp: idpsWithUsers.map(({ slug }) => slug).join(),
      confirm: `${lockout !== null}`,
    };
    try {
      const { changes } = await api("PUT /configuration", { query, body: file.content, ifMatch: plan.etag });
      toast(`Applied ${count(changes.length, "change")} from ${file.name}.`);
      await change({ file: null, prune: false });
      router.refresh();
    } catch (error) {
      // It may also need a confirmation now that it did not need before.
      if (!isApiError(error) || !(error.code === "edit_conflict" || error.extensions.confirmations)) throw error;
      await change({}, true);
    }
  };
  return { ...state, change, apply };
}
