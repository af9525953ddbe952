import { fileURLToPath } from "node:url";

/** The package's folder. This file runs from server/ or, bundled, from dist/. */
export const ROOT = fileURLToPath(new URL("..", import.meta.url));
