"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { api } from "@/components/ui/api";
import { FormDialog } from "@/components/ui/form-dialog";
import { Opener } from "@/components/ui/opener";
import { ShownOnce } from "@/components/ui/shown-once";

interface CreateTokenProps {
  path: string;
  initial: Record<string, string>;
  /** What to do with the token. */
  use: string;
  /** The form's fields. */
  children: ReactNode;
}

export function CreateToken({ path, initial, use, children }: CreateTokenProps): ReactNode {
  const router = useRouter();
  const [token, setToken] = useState<string | null>(null);
  const create = async (values: object): Promise<void> => {
    setToken((await api<{ token: string }>("POST", path, values)).token);
    router.refresh();
  };
  return (
    <>
      <Opener label="Create token" variant="primary">
        {(close) => (
          <FormDialog title="Create token" action="Create" initial={initial} onSubmit={create} onClose={close}>
            {children}
          </FormDialog>
        )}
      </Opener>
      {token && <ShownOnce title="Your new token" description={use} text={token} onClose={() => setToken(null)} />}
    </>
  );
}
