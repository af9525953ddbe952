"use client";
import type { ReactNode } from "react";
import { ErrorPage } from "@/components/shell/error-page";
import { useFailureText } from "@/components/shell/failure-text";

export default function Failure(): ReactNode {
  const text = useFailureText();
  return text && <ErrorPage {...text} />;
}
