"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useEffect, useState } from "react";
import { useForm } from "react-hook-form";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Card, Facts } from "@/components/ui/card";
import { TextField } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { IfWritable } from "@/components/ui/read-only";
import { Time } from "@/components/ui/time";
import { useHydrated } from "@/components/ui/use-hydrated";
import { useTask } from "@/components/ui/use-task";
import type { Protection } from "@/lib/applications/forward-auth/protection-test";

const TONES = { pass: "good", warn: "warn", fail: "bad", waiting: "bad" } as const;
const POLL_MS = 500;
/** After this many polls it says that the proxy has not called Gatehouse, and after the second number it stops. */
const [POLLS_BEFORE_WARNING, MAX_POLLS] = [10, 240];

export function ProtectionCard({ id, initial }: { id: string; initial: Protection }): ReactNode {
  const [{ lastRequestAt, test }, setProtection] = useState(initial);
  const [pathChanged, setPathChanged] = useState(false);
  const [running, setRunning] = useState<{ id: string; url: string; polls: number; blocked: boolean } | null>(null);
  const form = useForm({ defaultValues: { path: "" } });
  const task = useTask();
  const router = useRouter();

  useEffect(() => {
    if (!running || running.polls > MAX_POLLS) return;
    const timer = setTimeout(async () => {
      const latest = await api("GET /applications/{id}/protection", { params: { id } }).catch(() => null);
      const done = latest?.test?.id === running.id && latest.test.result !== "waiting";
      if (latest) setProtection(latest);
      setRunning((now) => (now?.id !== running.id ? now : done ? null : { ...now, polls: now.polls + 1 }));
      if (done) router.refresh();
    }, POLL_MS);
    return () => clearTimeout(timer);
  }, [running, id, router]);

  const begin = form.handleSubmit((values) => {
    // The window opens before the request, because browsers block one that opens later than the click.
    const opened = window.open();
    if (opened) opened.opener = null;
    return task.run(async () => {
      const started = await api("POST /applications/{id}/protection", {
        params: { id },
        body: { path: values.path.trim() || undefined },
      }).catch((error: unknown) => {
        opened?.close();
        throw error;
      });
      opened?.location.replace(started.url);
      setPathChanged(false);
      setRunning({ ...started, polls: 0, blocked: !opened });
    });
  });

  const waiting = running && (running.blocked || running.polls < POLLS_BEFORE_WARNING);
  return (
    <Card
      title="Protection"
      description="Opens an address of the application in a new tab, and reports whether the proxy asked Gatehouse."
    >
      <IfWritable>
        <form onSubmit={begin} onChange={() => setPathChanged(true)} className="flex flex-wrap items-start gap-3">
          <div className="min-w-0 flex-1 basis-56">
            <TextField
              label="Path to test"
              placeholder="/"
              help="Try a path that your site has a rule for, such as /index.php. In place of a public path, a protected one is tested."
              error={task.error ?? undefined}
              {...form.register("path")}
            />
          </div>
          <Button type="submit" className="sm:mt-6.5" disabled={!useHydrated()} pending={task.pending}>
            Test protection
          </Button>
        </form>
      </IfWritable>
      {waiting && (
        <Notice tone="info">
          Waiting for the proxy to ask. If no tab opened,{" "}
          <a className="font-medium underline" href={running.url} target="_blank" rel="noreferrer">
            open the address
          </a>
          .
        </Notice>
      )}
      {!waiting && !pathChanged && test && <Notice tone={TONES[test.result]}>{test.message}</Notice>}
      <Facts
        facts={[
          ["Last asked by its proxy", <Time key="at" at={lastRequestAt} />],
          ...(!waiting && !pathChanged && test?.url
            ? ([
                [
                  "Tested URL",
                  <span key="url" className="literal">
                    {test.url}
                  </span>,
                ],
                ["Asked about", test.application],
              ] satisfies [string, ReactNode][])
            : []),
        ]}
      />
    </Card>
  );
}
