import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireAdministrator } from "@/app/_lib/session";
import { BrandingForm } from "@/components/branding/branding-form";
import { accountView } from "@/lib/accounts/view";

export const metadata: Metadata = { title: "Branding" };

export default async function BrandingPage(): Promise<ReactNode> {
  const actor = await requireAdministrator();
  return <BrandingForm brand={(await accountView(actor.accountId)).brand} />;
}
