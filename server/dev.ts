// `npm run dev`: the same server, with every page and route compiled by Next.js as its source changes.
import { lastLineOf } from "@/lib/platform/api-error";
import { serve } from "./serve";

await serve({ dev: true }).catch((error: unknown) => {
  process.stderr.write(`${lastLineOf(error)}\n`);
  process.exit(1);
});
