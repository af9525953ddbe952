"use client";

import NextLink from "next/link";
import { useRouter, useSearchParams } from "next/navigation";
import {
  type ComponentProps,
  createContext,
  type ReactNode,
  use,
  useEffect,
  useMemo,
  useRef,
  useState,
  useTransition,
} from "react";
import { useTranslations } from "use-intl";
import { BASE_PATH } from "@/lib/platform/urls";
import { Button } from "./button";
import { idpIn, withChosenIdp } from "./chosen-idp";
// Client-side navigation, with a loading state, and a question before unsaved changes are lost.
import { Dialog, DialogActions } from "./dialog";

interface Navigation {
  navigate(href: string, options?: { replace?: boolean }): void;
  /** Marks the page as having unsaved changes, until the returned function is called. */
  block(): () => void;
}

const NavigationContext = createContext<Navigation>({
  navigate: (href) => location.assign(href),
  block: () => () => {},
});
const PendingContext = createContext<string | null>(null);

/** The router adds the base path itself. */
const routeOf = (href: string): string => href.slice(BASE_PATH.length).replace(/^\/?/, "/");

const leavesPage = (href: string): boolean =>
  new URL(href, location.href).pathname !== location.pathname || idpIn(href) !== idpIn(location.href);

function LeaveDialog({ onLeave, onClose }: { onLeave(): void; onClose(): void }): ReactNode {
  return (
    <Dialog title="Leave without saving?" description="This page has unsaved changes." onClose={onClose}>
      <DialogActions>
        <Button onClick={onClose}>Stay on this page</Button>
        <Button variant="danger" onClick={onLeave}>
          Discard and leave
        </Button>
      </DialogActions>
    </Dialog>
  );
}

export function NavigationProvider({ children }: { children: ReactNode }): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const [pending, startTransition] = useTransition();
  const [target, setTarget] = useState("");
  const [blocked, setBlocked] = useState<{ resume(): void } | null>(null);
  const blockers = useRef(new Set<object>()).current;

  const navigation = useMemo<Navigation>(
    () => ({
      navigate(given, { replace } = {}) {
        const href = withChosenIdp(given, idpIn(location.href));
        const resume = (): void => {
          setTarget(href);
          startTransition(() =>
            replace ? router.replace(routeOf(href), { scroll: false }) : router.push(routeOf(href)),
          );
        };
        if (blockers.size > 0 && leavesPage(href)) setBlocked({ resume });
        else resume();
      },
      block() {
        const blocker = {};
        blockers.add(blocker);
        return () => {
          blockers.delete(blocker);
          // A save that was under way has ended, so there is nothing left to ask about.
          if (blockers.size === 0) setBlocked(null);
        };
      },
    }),
    [router, blockers],
  );

  useEffect(() => {
    const listening = new AbortController();
    addEventListener("beforeunload", (event) => blockers.size > 0 && event.preventDefault(), listening);
    // Back and Forward would show a page as it was, such as that of a user who has since been deleted.
    addEventListener("popstate", () => setTimeout(() => router.refresh()), listening);
    addEventListener("pageshow", ({ persisted }) => persisted && router.refresh(), listening);
    // Back and Forward stay in the document, so only the Navigation API can stop them.
    window.navigation?.addEventListener(
      "navigate",
      (event) => {
        const { key, url } = event.destination;
        if (event.navigationType !== "traverse" || !event.cancelable || blockers.size === 0 || !leavesPage(url)) return;
        event.preventDefault();
        setBlocked({ resume: () => window.navigation.traverseTo(key) });
      },
      listening,
    );
    return () => listening.abort();
  }, [blockers, router]);

  const leave = (): void => {
    blockers.clear();
    setBlocked(null);
    blocked?.resume();
  };
  return (
    <NavigationContext value={navigation}>
      {pending && (
        <div
          role="progressbar"
          aria-label={t("ui.loading")}
          className="fixed top-0 left-0 z-50 h-0.5 w-full bg-link motion-safe:animate-progress"
        />
      )}
      <PendingContext value={pending ? target : null}>{children}</PendingContext>
      {blocked && <LeaveDialog onLeave={leave} onClose={() => setBlocked(null)} />}
    </NavigationContext>
  );
}

export const useNavigate = (): Navigation["navigate"] => use(NavigationContext).navigate;

/** The URL that is loading, or null. */
export const usePendingUrl = (): string | null => use(PendingContext);

/** While `unsaved` is true, every way of leaving the page asks first. */
export function useLeaveGuard(unsaved: boolean): void {
  const { block } = use(NavigationContext);
  useEffect(() => (unsaved ? block() : undefined), [unsaved, block]);
}

/** A link to another page of the console. `href` comes from paths.ts. */
export function Link({ href, ...props }: ComponentProps<"a"> & { href: string }): ReactNode {
  const [navigate, idp] = [useNavigate(), useSearchParams().get("idp")];
  return (
    <NextLink
      {...props}
      href={routeOf(withChosenIdp(href, idp))}
      // Every page reads the database, so prefetching would run the queries of each link on the screen.
      prefetch={false}
      onNavigate={(event) => {
        event.preventDefault();
        navigate(href);
      }}
    />
  );
}
