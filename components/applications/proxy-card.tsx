"use client";
import { type ReactNode, useState } from "react";
import { Card } from "@/components/ui/card";
import { Copyable } from "@/components/ui/copy";
import { Choice, Fieldset, TextField } from "@/components/ui/field";
import { toHelp } from "@/components/ui/paths";
import { useHydrated } from "@/components/ui/use-hydrated";
import { type ProxyConfigs, type ProxyInput, proxyConfigs } from "@/lib/gateway/proxy-config";

const PROXIES = { nginx: "nginx", caddy: "Caddy", traefik: "Traefik" };
const ORIGIN = /^https?:\/\/[\w.:[\]-]+$/;

export function ProxyCard(props: Omit<ProxyInput, "upstream">): ReactNode {
  const [proxy, setProxy] = useState<keyof ProxyConfigs>("nginx");
  const [origins, setOrigins] = useState({ gatehouse: props.gatehouse, upstream: "http://127.0.0.1:8080" });
  const field = (name: keyof typeof origins, label: string): ReactNode => (
    <TextField
      label={label}
      help="As the proxy reaches it."
      defaultValue={origins[name]}
      error={ORIGIN.test(origins[name]) ? undefined : "Enter an origin with no path, such as http://127.0.0.1:8080."}
      onChange={({ target }) => setOrigins({ ...origins, [name]: target.value.trim().replace(/\/$/, "") })}
    />
  );
  const description = (
    <>
      Paste this into your reverse proxy, and let nothing else reach the application.{" "}
      <a className="link" href={toHelp("applications.md")}>
        How it works
      </a>
    </>
  );
  return (
    <Card title="Proxy configuration" description={description}>
      <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-5">
        <Fieldset legend="Proxy" className="sm:grid-cols-3">
          {Object.entries(PROXIES).map(([id, label]) => (
            <Choice
              key={id}
              type="radio"
              name="proxy"
              boxed
              label={label}
              checked={id === proxy}
              onChange={() => setProxy(id as keyof ProxyConfigs)}
            />
          ))}
        </Fieldset>
        <div className="grid gap-4 sm:grid-cols-2">
          {field("upstream", "The application's address")}
          {field("gatehouse", "Gatehouse's address")}
        </div>
      </fieldset>
      {Object.values(origins).every((origin) => ORIGIN.test(origin)) && (
        <Copyable label="the configuration" text={proxyConfigs({ ...props, ...origins })[proxy]} />
      )}
    </Card>
  );
}
