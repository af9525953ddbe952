"use client";

// The page for an unexpected error is a client component without props, so the root layout hands it its words.

import { createContext, type ReactNode, use } from "react";
import type { ErrorText } from "./error-page";

const FailureText = createContext<ErrorText | null>(null);

export function FailureTextProvider({ text, children }: { text: ErrorText; children: ReactNode }): ReactNode {
  return <FailureText value={text}>{children}</FailureText>;
}

export const useFailureText = (): ErrorText | null => use(FailureText);
