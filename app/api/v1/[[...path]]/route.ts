import { currentOrEnrollingSession } from "@/app/_lib/session";
import { handleApi } from "@/lib/api/router";

export const dynamic = "force-dynamic";

const handle = (request: Request): Promise<Response> => handleApi(request, currentOrEnrollingSession);

export { handle as DELETE, handle as GET, handle as PATCH, handle as POST, handle as PUT };
