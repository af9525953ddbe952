// npm ignores the lock file of a package that it installs. So each library is bundled, or has an exact version.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
const needsOf = ({ dependencies, optionalDependencies }) => ({ ...dependencies, ...optionalDependencies });
const isExact = (range) => /^(\d+\.\d+\.\d+|\^0\.0\.\d+)$/.test(range);

test("every library that npm fetches for the package has an exact version", () => {
  const pinned = needsOf(manifest);
  const fetched = new Set(Object.keys(pinned).filter((name) => !manifest.bundleDependencies.includes(name)));
  const floating = [...fetched].filter((name) => !isExact(pinned[name]));
  for (const name of fetched) {
    for (const [needed, range] of Object.entries(needsOf(packages[`node_modules/${name}`] ?? {}))) {
      fetched.add(needed);
      if (!isExact(range) && !pinned[needed]) floating.push(`${needed}, for ${name}`);
    }
  }
  expect(floating).toEqual([]);
});

test("no bundled library is for one platform only", () => {
  const native = Object.entries(packages).filter(([, { inBundle, os, cpu }]) => inBundle && (os || cpu));
  expect(Object.values(packages).some(({ inBundle }) => inBundle)).toBe(true);
  expect(native.map(([path]) => path)).toEqual([]);
});
