import { handleSetupLinkApi } from "@/lib/api/setup-link-router";

export const dynamic = "force-dynamic";

export { handleSetupLinkApi as GET, handleSetupLinkApi as POST, handleSetupLinkApi as PUT };
