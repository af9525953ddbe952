import { fileURLToPath } from "node:url";
import { restartWithMemoryLimits, setV8Flags } from "@/server/memory";

if (process.argv[2] === "serve") restartWithMemoryLimits(fileURLToPath(import.meta.url));
setV8Flags();
await import("./program");
