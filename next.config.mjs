/** @type {import("next").NextConfig} */
const config = {
  basePath: "/controller",
  poweredByHeader: false,
  // Static files are compressed at build time. Compressing pages would take time from session checks.
  compress: false,
  images: { unoptimized: true },
  // `npm run typecheck` does this, so a user's first start need not wait for it.
  typescript: { ignoreBuildErrors: true },
  serverExternalPackages: [
    "@node-rs/argon2",
    "pino",
    "prom-client",
    "libxml2-wasm",
    "oidc-provider",
    "samlify",
    "xml-crypto",
    "@authenio/xml-encryption",
  ],
  experimental: { authInterrupts: true, preloadEntriesOnStart: false, serverActions: { bodySizeLimit: "64kb" } },
};

export default config;
