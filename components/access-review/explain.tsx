"use client";
import { type ReactNode, useState } from "react";
import { FormProvider, useForm } from "react-hook-form";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Select } from "@/components/ui/field";
import { FormText, placeErrors } from "@/components/ui/form";
import { Notice, type Tone } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";

export function Explain({ applications }: { applications: [slug: string, name: string][] }): ReactNode {
  const form = useForm({ defaultValues: { username: "", provider: "", application: applications[0]?.[0] ?? "" } });
  const [answer, setAnswer] = useState<{ tone: Tone; text: string | null } | null>(null);
  const submit = form.handleSubmit((values) =>
    api("GET /access-review/explain", { query: values }).then(
      ({ mayEnter, reason }) => setAnswer({ tone: mayEnter ? "good" : "warn", text: reason }),
      (error: unknown) => setAnswer({ tone: "bad", text: placeErrors(form, error) }),
    ),
  );
  return (
    <Card title="Why, or why not?">
      <FormProvider {...form}>
        <form noValidate onSubmit={submit} onChange={() => setAnswer(null)}>
          <fieldset
            disabled={!useHydrated()}
            className="grid grid-cols-1 items-start gap-3 sm:grid-cols-[2fr_1fr_2fr_auto]"
          >
            <FormText name="username" label="Username" readOnly={false} />
            <Select label="Kind" {...form.register("provider")}>
              <option value="">Either</option>
              <option value="saml">SAML</option>
              <option value="local">Local</option>
            </Select>
            <Select label="Application" {...form.register("application")}>
              {applications.map(([slug, name]) => (
                <option key={slug} value={slug}>
                  {name}
                </option>
              ))}
            </Select>
            <Button type="submit" className="sm:mt-6.5">
              Explain
            </Button>
          </fieldset>
        </form>
      </FormProvider>
      {answer?.text && <Notice tone={answer.tone}>{answer.text}</Notice>}
    </Card>
  );
}
