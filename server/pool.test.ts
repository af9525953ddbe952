import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createPool } from "./pool";

const COUNTS_SURVIVORS = `
  require("node:v8").setFlagsFromString("--expose-gc");
  const collect = require("node:vm").runInNewContext("gc");
  const earlier = [];
  module.exports = () => {
    collect();
    const survivors = earlier.filter((reference) => reference.deref()).length;
    earlier.push(new WeakRef({}));
    return survivors;
  };
`;

test("a worker lets go of what earlier jobs held weakly", async () => {
  const folder = mkdtempSync(join(tmpdir(), "gatehouse-pool-"));
  writeFileSync(join(folder, "worker.cjs"), COUNTS_SURVIVORS);
  const pool = createPool(join(folder, "worker.cjs"));
  onTestFinished(async () => {
    await pool.destroy();
    rmSync(folder, { recursive: true });
  });
  for (let job = 0; job < 20; job++) expect(await pool.run(null)).toBe(0);
});
