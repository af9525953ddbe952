"use client";
import { type ReactNode, useEffect, useState } from "react";
import { LoginLayout } from "@/components/shell/login-layout";
import { send, setSetupLinkToken } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { NavigationProvider } from "@/components/ui/navigation";
import { ToastProvider } from "@/components/ui/toast";
import { isApiError, messageOf } from "@/lib/platform/api-error";
import type { Brand } from "@/lib/platform/brand";
import type { Invitation } from "@/lib/setup-links/propose";
import { ConnectionForm } from "./connection-form";
import { linkRequest } from "./link-request";

/** The token is in the URL's fragment, so only the browser can find out whether the link works. */
export function SetupLinkPage({ brand }: { brand?: Brand }): ReactNode {
  const [loaded, setLoaded] = useState<{ invitation?: Invitation; error?: unknown }>({});
  useEffect(() => {
    // A header cannot hold every character that a mistyped link may have.
    setSetupLinkToken(encodeURIComponent(location.hash.slice(1)));
    send(linkRequest("GET /invitation")).then(
      (invitation) => setLoaded({ invitation }),
      (error: unknown) => setLoaded({ error }),
    );
    // Pasting a new link over an old one changes only the fragment.
    const listening = new AbortController();
    addEventListener("hashchange", () => location.reload(), listening);
    return () => listening.abort();
  }, []);

  const { invitation, error } = loaded;
  if (invitation)
    return (
      <ToastProvider>
        <NavigationProvider>
          <ConnectionForm invitation={invitation} />
        </NavigationProvider>
      </ToastProvider>
    );
  if (!error)
    return (
      <LoginLayout brand={brand} title="Opening the set-up link">
        <noscript>This page needs JavaScript.</noscript>
      </LoginLayout>
    );
  if (isApiError(error) && error.code === "unauthenticated")
    return (
      <LoginLayout
        brand={brand}
        title="This set-up link does not work"
        text="A link ends once its settings are published, so if you have submitted them, there may be nothing left to do. Otherwise it has expired, was revoked or was not copied whole. Ask the person who sent it to you."
      />
    );
  return (
    <LoginLayout brand={brand} title="The set-up link cannot be opened now" text={messageOf(error)}>
      <Button variant="primary" onClick={() => location.reload()}>
        Try again
      </Button>
    </LoginLayout>
  );
}
